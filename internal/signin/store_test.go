package signin_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/deputy/internal/authserver"
	"example.com/deputy/internal/authserver/authservertest"
	"example.com/deputy/internal/signin"
	"example.com/deputy/internal/verify"
)

// deployment starts a provider, and serves the one route of the chat API that a
// sign-in reads.
func deployment(t *testing.T, tokenTTL time.Duration) (provider *authserver.Server, chatURL string) {
	cfg := authservertest.Demo(t, "helpdesk")
	chat := cfg.Resources["chat"]
	chat.TokenTTL, chat.AllowedUsers = tokenTTL, []string{"bob"}
	cfg.Resources["chat"], cfg.Lifetimes.DevicePoll = chat, time.Second
	provider = authservertest.Start(t, cfg)
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"issuer": %q, "audience": %q}`, provider.Issuer(), chatAPI)
	}))
	t.Cleanup(app.Close)
	return provider, app.URL
}

func logIn(t *testing.T, store signin.Store, chatURL, user string) error {
	return store.Login(t.Context(), signin.Device{URL: chatURL, Show: func(page, _ string) {
		resp, err := http.Get(page + "&login_hint=" + user)
		if err != nil {
			t.Fatal(err)
		}
		resp.Body.Close()
	}})
}

func TestLoginIsSavedForItsOwner(t *testing.T) {
	t.Parallel()
	provider, chatURL := deployment(t, time.Hour)
	store := signin.Store{Dir: filepath.Join(t.TempDir(), "logins")}
	if err := logIn(t, store, chatURL, "carol"); err == nil || !strings.Contains(err.Error(), "carol is not among") {
		t.Errorf("carol got %v", err)
	}
	if _, err := store.Token(t.Context(), chatURL); !errors.Is(err, signin.ErrSignedOut) {
		t.Errorf("before a login: %v", err)
	}
	if err := logIn(t, store, chatURL+"/", "bob"); err != nil {
		t.Fatal(err)
	}

	token, err := store.Token(t.Context(), chatURL)
	if again, _ := store.Token(t.Context(), chatURL); err != nil || again != token {
		t.Errorf("a fresh token was not reused: %v", err)
	}
	verifier, _ := verify.New(verify.Config{Issuer: provider.Issuer(), Audiences: []string{chatAPI}})
	if user, err := verifier.Verify(t.Context(), token.Reveal()); err != nil || user.Subject != "bob" {
		t.Errorf("got %+v, %v", user, err)
	}
	if _, err := store.Token(t.Context(), "https://elsewhere.example"); !errors.Is(err, signin.ErrSignedOut) {
		t.Errorf("another chat API: %v", err)
	}
	files, _ := filepath.Glob(filepath.Join(store.Dir, "*"))
	if len(files) != 1 {
		t.Fatalf("the store has %v", files)
	}
	for _, path := range []string{store.Dir, files[0]} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Errorf("others can read %s: %v", path, err)
		}
	}
}

func TestRefreshAndLogout(t *testing.T) {
	t.Parallel()
	_, chatURL := deployment(t, time.Minute) // So short that each token is due for a refresh.
	store, stolen := signin.Store{Dir: t.TempDir()}, signin.Store{Dir: t.TempDir()}
	if err := logIn(t, store, chatURL, "bob"); err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for range 4 {
		token, err := store.Token(t.Context(), chatURL)
		if err != nil || seen[token.Reveal()] {
			t.Fatalf("no new token: %v", err)
		}
		seen[token.Reveal()] = true
	}

	if err := errors.Join(os.CopyFS(stolen.Dir, os.DirFS(store.Dir)), store.Logout(t.Context(), chatURL)); err != nil {
		t.Fatal(err)
	}
	for _, s := range []signin.Store{store, stolen} {
		if _, err := s.Token(t.Context(), chatURL); !errors.Is(err, signin.ErrSignedOut) {
			t.Errorf("after logging out: %v", err)
		}
	}
}
