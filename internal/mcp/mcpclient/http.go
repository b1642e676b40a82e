package mcpclient

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/mark3labs/mcp-go/client/transport"

	"example.com/deputy/internal/platform/buffers"
)

const (
	maxRedirects  = 3
	maxErrorBytes = 64 << 10
)

// openHTTP goes on with the session of that id, if there is one.
func (s *session) openHTTP(id string) error {
	t, err := transport.NewStreamableHTTP(s.link.server.URL,
		transport.WithHTTPBasicClient(&http.Client{Transport: s}),
		transport.WithSession(id),
		transport.WithHTTPMaxMessageBytes(MaxMessageBytes),
		transport.WithHTTPLogger(quiet))
	if err != nil {
		return err
	}
	t.SetRequestHandler(ignoreRequest)
	s.reply = func(answer []byte) { s.post(s.link.server.URL, answer) }
	s.transport = t
	return nil
}

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// roundTrip carries mcp-go's requests. Any status but 2xx becomes an
// *answerError, because mcp-go would drop its challenge, and http.Client
// would follow a redirect anywhere with the credential.
func (l *link) roundTrip(r *http.Request) (*http.Response, error) {
	a := attemptOf(r.Context())
	if a == nil { // mcp-go ends a session without a caller's context.
		a = &attempt{grant: l.latestGrant(), cleanup: true}
	}
	response, err := l.exchange(a, r)
	if err != nil {
		return nil, err
	}
	if response.StatusCode/100 != 2 {
		return nil, readAnswer(a, response)
	}
	if r.Method == http.MethodPost {
		a.accepted.Store(true)
	}
	return response, nil
}

// readWhole reads a body that is one message, and closes it. Reading to its very
// end keeps the connection.
func readWhole(response *http.Response) ([]byte, error) {
	defer response.Body.Close()
	body := buffers.Get()
	defer buffers.Put(body)
	if _, err := body.ReadFrom(io.LimitReader(response.Body, MaxMessageBytes+1)); err != nil {
		return nil, err
	} else if body.Len() > MaxMessageBytes {
		return nil, transport.ErrMessageTooLarge
	}
	return bytes.Clone(body.Bytes()), nil
}

// exchange sends r with the attempt's credential. A redirect is followed only
// within the origin and with the method kept, as from /mcp to /mcp/. It is
// remembered, so a write, which is never sent twice, does not meet it. The same
// goes for a trailing slash that the server does not know.
func (l *link) exchange(a *attempt, r *http.Request) (*http.Response, error) {
	r = addressed(r, a.grant)
	grant := a.grant
	if a.cleanup {
		grant = grant.Unattended()
	}
	signer := grant.Transport(roundTripFunc(func(signed *http.Request) (*http.Response, error) {
		a.learnSecrets(r.Header, signed.Header)
		return a.deliver(l.transport(), l.withHeaders(a, signed))
	}))
	remember := l.server.Transport == transportHTTP
	target := l.moved.Load()
	for hops := 0; ; hops++ {
		next, err := retarget(r, target, hops > 0)
		if err != nil {
			return nil, err
		}
		response, err := signer.RoundTrip(next)
		if err != nil {
			return nil, err
		}
		if hops > 0 && remember && response.StatusCode != http.StatusNotFound {
			l.moved.Store(target)
		}
		if target == nil && unknownSlash(next, response) {
			trimmed := *next.URL
			trimmed.Path = strings.TrimRight(trimmed.Path, "/")
			target = &trimmed
		} else {
			target = redirectTarget(next, response)
		}
		if target == nil || a.write || hops == maxRedirects {
			return response, nil
		}
		response.Body.Close()
	}
}

// unknownSlash reports whether a 404 may be due to the url's trailing slash.
// Some servers need one, so it is not dropped when the settings are read.
func unknownSlash(r *http.Request, response *http.Response) bool {
	return response.StatusCode == http.StatusNotFound && len(r.URL.Path) > 1 && strings.HasSuffix(r.URL.Path, "/") &&
		r.Header.Get(transport.HeaderKeySessionID) == ""
}

func retarget(r *http.Request, target *url.URL, rewind bool) (next *http.Request, err error) {
	if target == nil {
		return r, nil
	}
	next = r.WithContext(r.Context())
	next.URL = target
	if rewind && r.GetBody != nil {
		next.Body, err = r.GetBody()
	}
	return next, err
}

func redirectTarget(r *http.Request, response *http.Response) *url.URL {
	if response.StatusCode != http.StatusTemporaryRedirect && response.StatusCode != http.StatusPermanentRedirect {
		return nil
	}
	target, err := r.URL.Parse(response.Header.Get("Location"))
	if err != nil || target.Scheme != r.URL.Scheme || target.Host != r.URL.Host {
		return nil
	}
	return target
}

// deliver sits below the grant's transport, where each try is seen, and keeps
// a.sent true unless the server provably did not act. net/http adds no risk: it
// repeats a POST only if it has an Idempotency-Key or nothing was written.
func (a *attempt) deliver(base http.RoundTripper, r *http.Request) (*http.Response, error) {
	var dialed, connected atomic.Bool
	if a.write {
		r = r.WithContext(httptrace.WithClientTrace(r.Context(), &httptrace.ClientTrace{
			GetConn: func(string) { dialed.Store(true) },
			GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
		}))
	}

	a.sent.Store(true)
	response, err := base.RoundTrip(r)
	if err != nil {
		_, unusable := errors.AsType[unusableSetting](err)
		if unusable || dialed.Load() && !connected.Load() && !a.accepted.Load() {
			a.sent.Store(false)
		}
		return nil, &networkError{err}
	}
	if TurnedAway(response.StatusCode) && !a.accepted.Load() {
		a.sent.Store(false)
	}
	if a.cleanup && response.StatusCode == http.StatusUnauthorized {
		response.Body.Close()
		return nil, errors.New("the credential has lapsed")
	}
	return response, nil
}

// TurnedAway reports whether a status says that the server did not act. 408 and
// nginx's 499 are about timing, and may come after the work was done.
func TurnedAway(status int) bool {
	return status/100 == 4 && status != http.StatusRequestTimeout && status != 499
}
