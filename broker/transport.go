package broker

import (
	"cmp"
	"net/http"
	"strings"

	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/platform/weburl"
)

// GrantError is what a grant's transport returns when it has no credential to
// send. The request was not sent, or the server turned it away.
type GrantError struct {
	// Grant is the decision: Denied, Failed, or one that no broker made.
	Grant Grant
}

// Error returns the grant's reason.
func (e *GrantError) Error() string { return cmp.Or(e.Grant.Reason, "The grant holds no credential.") }

// Transport returns base, or http.DefaultTransport if that is nil, with the
// grant's credential added to each request for the server's origin. A request
// for any other origin, such as a redirect, goes out without it.
//
// A token that has expired is replaced first. On a 401 the transport drops the
// token, gets another and sends the request once more, which for a request with
// a body needs GetBody; if that cannot be done, the 401 is returned. It answers
// a demand for a DPoP nonce likewise. Any other response comes back untouched.
//
// If the grant has no credential, every request fails with a [*GrantError]. So
// does one that the server turns away until the user has connected it again.
func (g Grant) Transport(base http.RoundTripper) http.RoundTripper {
	if base == nil {
		base = http.DefaultTransport
	}
	if g.lease == nil {
		return refusing{&GrantError{g}}
	}
	return transport{g.lease, base}
}

type refusing struct{ err error }

func (r refusing) RoundTrip(req *http.Request) (*http.Response, error) { return fail(req, r.err) }

type transport struct {
	*lease
	base http.RoundTripper
}

func (t transport) RoundTrip(req *http.Request) (*http.Response, error) {
	if !weburl.SameOrigin(req.URL, t.server.url) {
		return t.base.RoundTrip(req)
	}
	c := t.current.Load()
	if methods[t.server.Auth.Method].connects {
		return t.sendConnected(req)
	}
	if c.token == "" {
		resp, err := t.sendApplied(req, c)
		if err == nil && resp.StatusCode == http.StatusUnauthorized {
			return t.meetLogin(req, resp)
		}
		return resp, err
	}
	if t.spent(c) {
		if g := t.renew(req.Context(), c); !g.OK() {
			return fail(req, &GrantError{g})
		}
		c = t.current.Load()
	}
	resp, err := t.sendWithNonce(req, c)
	if err != nil || resp.StatusCode != http.StatusUnauthorized {
		return resp, err
	}
	if !t.renew(req.Context(), c).OK() {
		return resp, nil
	}
	return resend(req, resp, func(again *http.Request) (*http.Response, error) { return t.sendWithNonce(again, t.current.Load()) })
}

func (t transport) sendApplied(req *http.Request, c *credential) (*http.Response, error) {
	req = req.Clone(req.Context())
	c.apply(req.Header)
	return t.base.RoundTrip(req)
}

// sendWithNonce repeats a request whose proof lacked the server's current nonce
// (RFC 9449, section 9).
func (t transport) sendWithNonce(req *http.Request, c *credential) (*http.Response, error) {
	resp, err := t.send(req, c)
	if err != nil || t.server.key == nil || !wantsNonce(resp) {
		return resp, err
	}
	return resend(req, resp, func(again *http.Request) (*http.Response, error) { return t.send(again, c) })
}

func (t transport) send(req *http.Request, c *credential) (*http.Response, error) {
	req = req.Clone(req.Context())
	if t.server.key == nil {
		req.Header.Set("Authorization", "Bearer "+c.token.Reveal())
		return t.base.RoundTrip(req)
	}
	req.Header.Set("Authorization", dpop.Scheme+" "+c.token.Reveal())
	return t.server.key.Send(t.base, req, c.token, &t.server.nonce)
}

func wantsNonce(resp *http.Response) bool {
	return resp.StatusCode == http.StatusUnauthorized &&
		strings.Contains(strings.Join(resp.Header.Values("WWW-Authenticate"), ","), dpop.CodeNonce)
}

// resend closes last, the response to req, and sends req again. If that cannot be
// done, last stands. It is not read to its end, which a server could delay.
func resend(req *http.Request, last *http.Response, send func(*http.Request) (*http.Response, error)) (_ *http.Response, err error) {
	again := *req
	if req.Body != nil && req.Body != http.NoBody {
		if req.GetBody == nil {
			return last, nil
		}
		if again.Body, err = req.GetBody(); err != nil {
			return last, nil
		}
	}
	last.Body.Close()
	return send(&again)
}

// fail closes the body, as a RoundTripper must even when it sends nothing.
func fail(req *http.Request, err error) (*http.Response, error) {
	if req.Body != nil {
		req.Body.Close()
	}
	return nil, err
}
