// Package websession signs browsers in, by the OIDC code flow with PKCE, and keeps
// their tokens on the server.
//
// A session has two secrets and counts only with both. One is in an HttpOnly
// cookie, which scripts cannot read. The other is in the page's storage and is
// sent as a header, because cookies ignore ports: every other service on the
// host is sent them too. The header also says which of a browser's accounts a
// request is for.
package websession

import (
	"context"
	"crypto/subtle"
	"embed"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/singleflight"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed migrations
var migrations embed.FS

// Header carries a session's id and its page's secret.
const Header = "X-Deputy-Session"

var (
	errEnded         = apierr.New(apierr.InvalidToken, "The session has ended. Sign in again.")
	errForeignOrigin = apierr.New(apierr.Forbidden, "A session cannot be used from a page at another origin than public_url.")
)

// Config is what a [Manager] needs.
type Config struct {
	Settings
	// PublicURL is where browsers reach the chat API.
	PublicURL string
	// Client is the chat API as the provider knows it.
	Client oauthclient.Config
	// Audience and Scopes are what sign-in asks for. RequiredScopes are also
	// asked for, and must be granted.
	Audience       string
	Scopes         []string
	RequiredScopes []string
	// Verifier checks a session's access token on each request, as if it had
	// been sent as a bearer token.
	Verifier *verify.Verifier

	// Admit, if set, may refuse a user who has signed in at the provider.
	Admit func(context.Context, identity.User) (context.Context, error)
	// Audit, if set, is given the record of each sign-in and sign-out.
	Audit func(audit.Record)

	DB   *sqldb.DB
	Live kv.Store
	Key  *secret.Key
	// Now defaults to time.Now.
	Now func() time.Time
}

// Manager serves the /auth routes and recognises their sessions. It is safe for
// concurrent use, also by replicas that share the database, store and key.
type Manager struct {
	config    Config
	site      site
	provider  *oauthclient.Client
	store     store
	attempts  *secret.Box
	refreshes *singleflight.Group
	errands   ErrandHandler
}

// New prepares the sessions table. It does not contact the provider.
func New(ctx context.Context, config Config) (*Manager, error) {
	if config.Now == nil {
		config.Now = time.Now
	}
	site, err := newSite(config.PublicURL)
	if err != nil {
		return nil, err
	}
	provider, err := oauthclient.New(config.Client)
	if err != nil {
		return nil, err
	}
	if err := config.DB.Migrate(ctx, "sessions", migrations); err != nil {
		return nil, err
	}
	return &Manager{
		config: config, site: site, provider: provider, refreshes: &singleflight.Group{},
		store:    store{config.DB, config.Key.Box("sessions"), config.Now},
		attempts: config.Key.Box("sign-in attempts"),
	}, nil
}

// Authenticate returns the user of r's session, with a good access token and,
// while the provider keeps it fresh, an ID token. The error is meant for
// [apierr.Write]. An outage is never taken for the end of a session.
func (m *Manager) Authenticate(r *http.Request) (identity.User, error) {
	return m.authenticate(r, false)
}

// Recheck is [Manager.Authenticate] with the tokens renewed now, where they can
// be, so that the user's roles are those that the provider has at this moment.
func (m *Manager) Recheck(r *http.Request) (identity.User, error) { return m.authenticate(r, true) }

func (m *Manager) authenticate(r *http.Request, renewNow bool) (identity.User, error) {
	ctx := r.Context()
	s, err := m.presented(r)
	if err != nil {
		return identity.User{}, err
	}
	m.extend(ctx, s)

	user, err := m.user(ctx, s)
	due := err == nil && (s.tokens.due(m.config.Now()) || renewNow && s.tokens.Refresh != "")
	if !due && !isRefusal(err) {
		return user, err
	}
	renewed, renewErr := m.renew(ctx, s)
	switch {
	case renewErr == nil:
		if user, err = m.user(ctx, renewed); isRefusal(err) {
			return identity.User{}, m.end(ctx, renewed, err)
		}
		return user, err
	case due && !errors.Is(renewErr, errEnded):
		return user, nil // The token in hand has a little life left.
	default:
		return identity.User{}, renewErr
	}
}

// presented returns the session for which r has both secrets.
func (m *Manager) presented(r *http.Request) (*session, error) {
	if m.site.foreign(r) {
		return nil, errForeignOrigin
	}
	id, pageSecret, _ := strings.Cut(r.Header.Get(Header), ".")
	cookies := r.CookiesNamed(m.site.sessionCookie(id))
	if len(cookies) == 0 {
		return nil, errEnded
	}
	s, err := m.store.get(r.Context(), id)
	if err != nil {
		return nil, err
	}
	// A neighbour on this host can set a cookie of the same name, so try each.
	for _, cookie := range cookies {
		if subtle.ConstantTimeCompare([]byte(proof(pageSecret, cookie.Value)), []byte(s.proof)) == 1 {
			return s, nil
		}
	}
	return nil, errEnded
}

// user verifies the session's access token.
func (m *Manager) user(ctx context.Context, s *session) (identity.User, error) {
	user, err := m.verify(ctx, s.tokens)
	if err == nil && !user.Is(s.userID) {
		return identity.User{}, fmt.Errorf("%w: it is another user's", verify.ErrInvalid)
	}
	return user, err
}

// extend puts off the idle timeout, though not with a write on every request.
func (m *Manager) extend(ctx context.Context, s *session) {
	expires := m.config.expiry(s.created, m.config.Now())
	if expires.Sub(s.expires).Abs() <= min(time.Hour, m.config.IdleTimeout/10) {
		return
	}
	if err := m.store.setExpiry(ctx, s.id, expires); err != nil {
		slog.WarnContext(ctx, "cannot extend a session", "error", err)
	}
}

// end removes a session that the provider no longer stands behind.
func (m *Manager) end(ctx context.Context, s *session, why error) error {
	slog.InfoContext(ctx, "session ended", "user", s.userID, "reason", why)
	if _, err := m.store.remove(ctx, s.id); err == nil {
		m.record(ctx, s, "signed_out", "The identity provider no longer stands behind the session.")
	} else if !errors.Is(err, errEnded) {
		slog.WarnContext(ctx, "cannot remove an ended session", "error", err)
	}
	return errEnded
}

// record audits the start or the end of a session.
func (m *Manager) record(ctx context.Context, s *session, outcome, reason string) {
	if m.config.Audit == nil {
		return
	}
	username, client := s.tokens.Username, m.config.Client.ClientID
	if username == "" { // The first release did not keep it.
		user, _ := m.user(ctx, s)
		username = user.Username
	}
	m.config.Audit(audit.Record{Kind: audit.KindSession, UserID: s.userID, User: username, Agent: client, ClientID: client, Outcome: outcome, Reason: reason})
}
