package policy

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/deputy/internal/authserver/config"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/authserver/upstream"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/sqldb"
)

// Profile is who a token is about.
type Profile struct {
	Subject  string `json:"sub"`
	Username string `json:"preferred_username,omitempty"`
	config.User
}

// Account is a signed-in user as codes and refresh tokens remember them: only
// what the login said. What the settings say is added for each token, so that
// a change to them applies at the next refresh.
type Account struct {
	Profile
	Demo bool `json:"demo,omitempty"`
}

// DemoAccount is an account of the mock provider.
func DemoAccount(username string) Account {
	return Account{Profile: Profile{Subject: username, Username: username}, Demo: true}
}

// Users joins what a login says about a user with what the settings say.
type Users struct {
	// Listed are the settings' users. With Mock, they are the accounts.
	Listed map[string]config.User
	Mock   bool

	db       *sqldb.DB
	clients  map[string]config.Client
	prefixes []string // of the upstreams and the partners
}

// NewUsers keeps in db which id each login belongs to.
func NewUsers(cfg config.Config, mock bool, db *sqldb.DB) *Users {
	u := &Users{Listed: cfg.Users, Mock: mock, db: db, clients: cfg.Clients}
	for _, login := range cfg.Upstreams() {
		u.prefixes = append(u.prefixes, login.SubjectPrefix)
	}
	for _, r := range cfg.Resources {
		for name, p := range r.Partners {
			u.prefixes = append(u.prefixes, prefixOf(name, p))
		}
	}
	return u
}

// Profile returns what a token issued now says about an account.
func (u *Users) Profile(ctx context.Context, a Account) (Profile, error) {
	p := a.Profile
	if a.Demo {
		user, ok := u.Listed[a.Subject]
		if !ok || !u.Mock {
			return p, protocol.AccessDenied.New("there is no account %s", a.Subject)
		}
		p.User = user
		return p, nil
	}
	names, err := u.namesOf(ctx, a.Subject)
	if err != nil {
		return p, err
	}
	for _, key := range slices.Sorted(maps.Keys(u.Listed)) {
		if user := u.Listed[key]; names.in([]string{key}) {
			p.Name, p.Email = cmp.Or(user.Name, p.Name), cmp.Or(user.Email, p.Email)
			p.Roles, p.Groups = sets.Union(p.Roles, user.Roles), sets.Union(p.Groups, user.Groups)
			p.Organizations = sets.Union(p.Organizations, user.Organizations)
		}
	}
	return p, nil
}

// userNames is what a list in the settings may call a user.
type userNames struct {
	id     string
	logins []string // in lower case
}

// in reports whether list has the user. An entry "id:X" matches no login.
func (n userNames) in(list []string) bool {
	return slices.ContainsFunc(list, func(entry string) bool {
		if id, only := strings.CutPrefix(entry, "id:"); only {
			return id == n.id
		}
		return entry == config.Everyone || entry == n.id || slices.Contains(n.logins, strings.ToLower(entry))
	})
}

func (u *Users) namesOf(ctx context.Context, subject string) (userNames, error) {
	if _, demo := u.Listed[subject]; demo && u.Mock {
		return userNames{subject, []string{strings.ToLower(subject)}}, nil
	}
	logins, err := sqldb.Collect(ctx, u.db, sqldb.Value[string], `SELECT login FROM oauth_logins WHERE subject = ?`, subject)
	if err != nil {
		return userNames{}, fmt.Errorf("read logins: %w", err)
	}
	return userNames{subject, logins}, nil
}

// Admit turns an upstream identity into an account. A login belongs for good to
// the id that first used it. Whoever takes the name later goes by their id, in
// lists and in tokens, and so inherits nothing.
func (u *Users) Admit(ctx context.Context, at *Resource, who upstream.Identity) (Account, error) {
	a := Account{Profile: Profile{
		Subject: who.ID, Username: who.ID,
		User: config.User{Name: who.Name, Email: who.Email, Roles: who.Roles, Groups: who.Groups},
	}}
	if _, clash := u.clients[who.ID]; clash {
		return a, protocol.AccessDenied.New("the user's id is also a client's id")
	}
	if u.hasForeignPrefix(at, who.ID) {
		return a, protocol.AccessDenied.New("the user's id begins with another provider's prefix")
	}
	if who.Login == "" || u.hasForeignPrefix(at, who.Login) {
		return a, nil
	}
	var owner string
	login := strings.ToLower(who.Login)
	err := u.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Do(`INSERT INTO oauth_logins (login, subject) VALUES (?, ?) ON CONFLICT DO NOTHING`, login, who.ID)
		return tx.QueryRow(`SELECT subject FROM oauth_logins WHERE login = ?`, login).Scan(&owner)
	})
	if owner == who.ID {
		a.Username = who.Login
	}
	return a, err
}

// hasForeignPrefix reports whether a name from the upstream of at reads as that
// of another upstream's user, or a partner's. Anyone can be corp-alice at GitHub.
func (u *Users) hasForeignPrefix(at *Resource, name string) bool {
	return slices.ContainsFunc(u.prefixes, func(prefix string) bool {
		return !strings.HasPrefix(at.Upstream.SubjectPrefix, prefix) && strings.HasPrefix(strings.ToLower(name), strings.ToLower(prefix))
	})
}
