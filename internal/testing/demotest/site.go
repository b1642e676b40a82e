package demotest

import (
	"cmp"
	"database/sql"
	"path/filepath"
	"testing"
	"time"

	"example.com/deputy/internal/app/clilogin"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/testing/testenv"
)

// patience is long enough for a busy machine. Only a failing test waits it out.
const patience = time.Minute

// Site is where a running scenario is found, whatever runs it.
type Site struct {
	// URL is the chat API's, and Issuer the identity provider's.
	URL, Issuer string
	// Folder holds the services' databases.
	Folder string
	// Postgres, if set, is the chat API's database in place of its file.
	Postgres string
}

// Token gets an access token by the real sign-in flow. Only User is required.
func (s Site) Token(t testing.TB, want clilogin.Demo) string {
	t.Helper()
	want.Issuer = cmp.Or(want.Issuer, s.Issuer)
	token, err := clilogin.DemoToken(t.Context(), want)
	testenv.Must(t, err)
	return token.Reveal()
}

// As signs in as a demo account.
func (s Site) As(t testing.TB, username string) *Caller {
	t.Helper()
	return &Caller{T: t, URL: s.URL, Token: s.Token(t, clilogin.Demo{User: username})}
}

// Query returns the first column of a query on one service's database.
func (s Site) Query(t testing.TB, service, query string, args ...any) []string {
	t.Helper()
	location := filepath.Join(s.Folder, service+".db")
	if service == "chatapi" && s.Postgres != "" {
		location = s.Postgres
	}
	db, err := sqldb.OpenReadOnly(t.Context(), location)
	testenv.Must(t, err)
	defer db.Close()
	column, err := sqldb.Collect(t.Context(), db, sqldb.Value[sql.NullString], query, args...)
	testenv.Must(t, err)
	var values []string
	for _, value := range column {
		values = append(values, value.String)
	}
	return values
}

// Eventually waits until done reports true.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
