package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/weburl"
)

// server is a [Server] with its defaults filled in and its method built.
type server struct {
	Server
	name   string
	url    *url.URL
	method method
	now    func() time.Time
	// signInEnded is the broker's.
	signInEnded func(context.Context, identity.User)

	// withLogin is what a server with no auth method is, if connections finds that
	// it has a login of its own.
	withLogin   *server
	connections Connections

	key   *dpop.Key    // nil without auth.dpop
	nonce atomic.Value // the server's last DPoP nonce, a string
}

func (b *Broker) newServer(name string, cfg Server) (*server, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	given := cfg
	cfg.Auth.Method = cmp.Or(cfg.Auth.Method, "none")
	if cfg.AllowedUsers == nil {
		cfg.AllowedUsers = []string{"*"}
	}
	if cfg.WriteRoles == nil {
		cfg.WriteRoles = []string{"admin"}
		if methods[cfg.Auth.Method].connects {
			cfg.WriteRoles = []string{"*"} // The account is the user's own.
		}
	}
	s := &server{Server: cfg, name: name, url: weburl.Parse(cfg.URL), now: b.cfg.now, signInEnded: b.signInEnded}
	if s.url == nil && cfg.Auth.Method != "none" {
		return nil, errors.New("auth.method " + cfg.Auth.Method + " needs an http or https url")
	}
	var err error
	if cfg.Auth.DPoP {
		if s.key, err = dpop.NewKey(); err != nil {
			return nil, err
		}
	}
	if given.Auth.Method == "" && s.url != nil && b.cfg.Connections != nil {
		given.Auth.Method, s.connections = "oauth", b.cfg.Connections
		if s.withLogin, err = b.newServer(name, given); err != nil {
			return nil, err
		}
	}
	s.method, err = methods[cfg.Auth.Method].build(b, s)
	return s, err
}

// orLogin returns s, or what it has turned out to be.
func (s *server) orLogin(ctx context.Context, challenge http.Header) *server {
	if s.withLogin != nil && s.connections.HasLogin(ctx, s.name, challenge) {
		return s.withLogin
	}
	return s
}

func (s *server) authorize(ctx context.Context, req Request) Grant {
	g := newGrant(req, s.now())
	g.Method = s.Auth.Method
	if len(g.Requested) == 0 && len(s.Scopes) > 0 {
		g.Requested = []string{s.Scopes[0].Name} // to a provider, no scope can mean all
	}
	g, scopes := s.judge(g)
	if g.Outcome == Denied {
		return g
	}
	l := &lease{server: s, request: req, judged: g, scopes: scopes}
	return l.fetch(ctx)
}

func (s *server) lists(scope string) bool {
	return slices.ContainsFunc(s.Scopes, func(listed Scope) bool { return listed.Name == scope })
}

// judge applies the broker's own rules. It returns the grant so far and the
// scopes that the method may be asked for.
func (s *server) judge(g Grant) (Grant, []string) {
	if !s.allows(g.User) {
		return g.deniedByBroker(fmt.Sprintf("Deputy refused %s: %s is not among its allowed users.", s.name, nameOf(g.User))), nil
	}
	if i := slices.IndexFunc(g.Requested, malformed); i >= 0 {
		return g.deniedByBroker(fmt.Sprintf("Deputy refused %q, which is not a well-formed scope.", g.Requested[i])), nil
	}
	if methods[s.Auth.Method].delegates || s.mayWrite(g.User) {
		return g, g.Requested
	}
	g.ReadOnly = true
	// A scope that the settings do not list could be a write scope.
	scopes := slices.DeleteFunc(slices.Clone(g.Requested), func(name string) bool {
		return !slices.ContainsFunc(s.Scopes, func(scope Scope) bool { return scope.Name == name && !scope.Write })
	})
	if len(scopes) == len(g.Requested) {
		return g, scopes
	}
	g.ByBroker = true
	g.Reason = fmt.Sprintf("Deputy refused %s for %s: %s.", prose(sets.Without(g.Requested, scopes), "and"), nameOf(g.User), s.writeRule())
	g.Reason = strings.TrimSpace(g.Reason + " " + g.User.Warning)
	if len(scopes) == 0 {
		g.Outcome = Denied
	}
	return g, scopes
}

func (s *server) writeRule() string {
	if len(s.WriteRoles) == 0 {
		return s.name + " is read-only for everyone"
	}
	return "anything beyond reading " + s.name + " needs the role or group " + prose(s.WriteRoles, "or")
}

// allows matches what the provider vouches for, and never the display name,
// which users choose for themselves.
func (s *server) allows(user identity.User) bool {
	return slices.ContainsFunc(s.AllowedUsers, func(entry string) bool {
		return entry == "*" || entry != "" && (entry == user.Subject || entry == user.Username || sameEmail(entry, user.Email))
	})
}

// sameEmail ignores case. The lengths must agree because Unicode folding alone
// would take the Kelvin sign for a k.
func sameEmail(a, b string) bool { return len(a) == len(b) && strings.EqualFold(a, b) }

func (s *server) mayWrite(user identity.User) bool {
	return slices.ContainsFunc(s.WriteRoles, func(role string) bool {
		return role == "*" || slices.Contains(user.Roles, role) || slices.Contains(user.Groups, role)
	})
}

// origin is the audience of a server whose settings name none.
func (s *server) origin() string { return s.url.Scheme + "://" + s.url.Host }

// malformed applies RFC 6749, section 3.3. A scope with a space in it would be
// judged as one here and read as two by the provider.
func malformed(scope string) bool {
	return scope == "" || strings.ContainsFunc(scope, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' })
}

// prose writes "a, b and c".
func prose(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
