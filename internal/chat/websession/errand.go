package websession

import (
	"net/http"
	"time"

	"example.com/deputy/identity"
)

// ErrandParameter names, in a request to /auth/login, an errand: a sign-in that only
// finds out who is at the browser. It makes no session, and keeps no token.
const ErrandParameter = "connect"

// Errand is such a sign-in.
type Errand struct {
	// Name is the value of [ErrandParameter], and Hint that of login_hint. Whoever
	// made the link chose both.
	Name, Hint string
	// User is the zero value if the sign-in failed.
	User identity.User
}

// ErrandHandler answers the request at which an errand's sign-in has ended, well or not.
type ErrandHandler func(w http.ResponseWriter, r *http.Request, errand Errand, err error)

// WithErrands returns m with a handler for errands, which it otherwise does not run.
func (m *Manager) WithErrands(handle ErrandHandler) *Manager {
	with := *m
	with.errands = handle
	return &with
}

func (m *Manager) isErrand(a attempt) bool { return a.Errand != "" && m.errands != nil }

// Bind leaves a secret in the browser for a later step of an errand, at path. That
// may be a navigation from another site.
func (m *Manager) Bind(w http.ResponseWriter, state, secret, path string, lifetime time.Duration) {
	m.site.set(w, http.Cookie{Name: m.site.errandCookie(state), Value: secret, Path: path, MaxAge: seconds(lifetime), SameSite: http.SameSiteLaxMode})
}

// Unbind takes that secret back. It is empty in any other browser.
func (m *Manager) Unbind(w http.ResponseWriter, r *http.Request, state, path string) string {
	cookie, err := r.Cookie(m.site.errandCookie(state))
	if err != nil {
		return ""
	}
	m.site.clear(w, cookie.Name, path)
	return cookie.Value
}

func (s site) errandCookie(state string) string { return s.prefix + "-connect_" + digest(state)[:12] }
