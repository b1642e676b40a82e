package websession

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"example.com/deputy/internal/platform/serve"
	"example.com/deputy/internal/platform/weburl"
)

// site is this instance as browsers know it.
type site struct {
	url *url.URL
	// origin is spelt as in an Origin header.
	origin string
	// prefix starts its cookies' names, which keeps it apart from an instance
	// on another port of the same host.
	prefix string
}

func newSite(publicURL string) (site, error) {
	u := weburl.ParseOrigin(publicURL)
	if u == nil {
		return site{}, fmt.Errorf("public_url %q is not an origin", publicURL)
	}
	s := site{url: u, origin: u.String()}
	s.prefix = "deputy_" + digest(s.origin)[:8]
	if s.secure() {
		s.prefix = "__Secure-" + s.prefix // No page on plain HTTP can then set them.
	}
	return s, nil
}

func (s site) secure() bool     { return s.url.Scheme == "https" }
func (s site) callback() string { return s.origin + "/auth/callback" }

// foreign reports whether r comes from another origin's page.
func (s site) foreign(r *http.Request) bool {
	origin, fetchSite := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
	return origin != "" && origin != s.origin || fetchSite == "cross-site" || fetchSite == "same-site"
}

// redirected sends a browser that came by another name for loopback, such as
// localhost for 127.0.0.1, to the public URL, where its cookies and storage are.
// Any other Host may be a proxy's doing, and a redirect would loop.
func (s site) redirected(w http.ResponseWriter, r *http.Request) bool {
	asked := url.URL{Host: strings.ToLower(r.Host)}
	if r.Method != http.MethodGet || asked.Host == s.url.Host || asked.Port() != s.url.Port() ||
		!serve.IsLoopback(asked.Host) || !serve.IsLoopback(s.url.Host) {
		return false
	}
	Redirect(w, s.origin+r.URL.RequestURI())
	return true
}

// Canonical wraps the app's pages, so that localhost works for 127.0.0.1.
func (m *Manager) Canonical(pages http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !m.site.redirected(w, r) {
			pages.ServeHTTP(w, r)
		}
	})
}
