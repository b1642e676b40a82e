package websession

import (
	"crypto/rand"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/weburl"
)

const (
	attemptLifetime = 10 * time.Minute
	// maxHintBytes bounds what a login_hint adds to the attempt's cookie.
	maxHintBytes = 128
)

// attempt is a sign-in under way. It travels sealed in a cookie, which binds
// the state to the browser (RFC 9700, section 4.7) and lets someone who has not
// signed in store nothing on the server.
type attempt struct {
	Nonce    string `json:"nonce"`
	Verifier string `json:"verifier"`
	ReturnTo string `json:"return_to"`
	Hint     string `json:"hint"`
	Expires  int64  `json:"expires"`
	// Held is a digest of the user whom the provider is likely to sign in again,
	// though the browser wants another.
	Held string `json:"held,omitempty"`
	// Errand is the name of an [Errand], if this is one.
	Errand string `json:"errand,omitempty"`
}

// Login serves GET /auth/login, and sends the browser to the provider.
func (m *Manager) Login(w http.ResponseWriter, r *http.Request) {
	if m.site.redirected(w, r) {
		return
	}
	a := attempt{ReturnTo: localPath(r.URL.Query().Get("return_to"))}
	hint := r.URL.Query().Get("login_hint")
	if len(hint) <= maxHintBytes {
		a.Hint = hint
	}
	a.Errand = bounded.Line(r.URL.Query().Get(ErrandParameter), maxHintBytes)
	metadata, err := m.provider.Metadata(r.Context())
	if err != nil {
		m.fail(w, r, a, outage(err))
		return
	}
	target := weburl.Parse(metadata.AuthorizationEndpoint)
	if target == nil {
		m.fail(w, r, a, apierr.New(apierr.Unavailable, "The identity provider has no authorization endpoint, so nobody can sign in with a browser."))
		return
	}

	state := rand.Text()
	a.Nonce, a.Verifier, a.Expires = rand.Text(), oauth2.GenerateVerifier(), m.config.Now().Add(attemptLifetime).UnixMilli()
	query := m.withResource(target.Query())
	switch held := m.tidyCookies(w, r); {
	case m.isErrand(a) && r.URL.Query().Get("prompt") != "login":
		// Whoever is signed in at the provider will do, and is told who that is.
	case len(held) > 0 && metadata.IsKeycloak():
		// With prompt=login it would ask for the first user's password, and its
		// one way on from there ends that user's session.
		a.Held = digest(held[0])
	case len(held) > 0 || m.isErrand(a):
		// This browser is adding an account. Left to itself, the provider would
		// silently sign in the one that it already has.
		query.Set("prompt", "login")
	}
	if hint != "" {
		query.Set("login_hint", hint)
	}
	target.RawQuery = m.authorizationQuery(query, state, a)

	m.site.setAttempt(w, state, m.attempts.SealJSON(a, state))
	Redirect(w, target.String())
}

func (m *Manager) authorizationQuery(query url.Values, state string, a attempt) string {
	for name, value := range m.config.Parameters {
		query.Set(name, value)
	}
	query.Set("response_type", "code")
	query.Set("client_id", m.config.Client.ClientID)
	query.Set("redirect_uri", m.site.callback())
	query.Set("scope", strings.Join(m.scopes(), " "))
	query.Set("state", state)
	query.Set("nonce", a.Nonce)
	query.Set("code_challenge", oauth2.S256ChallengeFromVerifier(a.Verifier))
	query.Set("code_challenge_method", "S256")
	return query.Encode()
}

// scopes returns what a sign-in asks for.
func (m *Manager) scopes() []string {
	return sets.Union([]string{"openid"}, oauthclient.SignInScopes(m.config.Scopes, m.config.RequiredScopes))
}

// withResource names the API in form, if its audience is a web address (RFC
// 8707). Providers with other audiences, such as Entra, go by scopes.
func (m *Manager) withResource(form url.Values) url.Values {
	if weburl.Parse(m.config.Audience) != nil && !m.config.OmitResource {
		form.Set("resource", m.config.Audience)
	}
	return form
}

// localPath returns path if it stays on this site, and otherwise "/". Browsers
// read a backslash as a slash, skip tabs and newlines, and resolve dot segments.
func localPath(path string) string {
	odd := strings.ContainsFunc(path, func(r rune) bool { return r < ' ' || r == '\\' || r == 0x7f })
	parsed, err := url.Parse(path)
	if odd || err != nil || len(path) > 512 || !strings.HasPrefix(path, "/") || strings.HasPrefix(path, "//") || strings.Contains(parsed.Path, "//") {
		return "/"
	}
	return path
}

// fail sends the browser to the app's page, which shows the message, and can try
// again with the place and the account of a, as far as they are known.
func (m *Manager) fail(w http.ResponseWriter, r *http.Request, a attempt, err error) {
	if m.isErrand(a) {
		m.errands(w, r, Errand{Name: a.Errand, Hint: a.Hint}, err)
		return
	}
	e, ok := errors.AsType[*apierr.Error](err)
	if !ok {
		e = &apierr.Error{Code: apierr.Unavailable, Message: "The sign-in could not be stored; the service's log has the cause. Try again shortly.", Cause: err}
	}
	details := []any{"reason", e.Message}
	if e.Cause != nil {
		details = append(details, "error", e.Cause)
	}
	slog.WarnContext(r.Context(), "sign-in failed", details...)
	m.finish(w, url.Values{"error": {string(e.Code)}, "message": {e.Message}, "return_to": {a.ReturnTo}, "login_hint": {a.Hint}})
}

// finish gives the app the outcome in a fragment, which no server's log sees.
func (m *Manager) finish(w http.ResponseWriter, outcome url.Values) {
	Redirect(w, m.site.origin+"/signed-in#"+outcome.Encode())
}

// Redirect keeps the URLs on both sides private, since they may hold a code or a state.
func Redirect(w http.ResponseWriter, location string) {
	w.Header().Set("Location", location)
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.WriteHeader(http.StatusFound)
}
