package broker

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/platform/parallel"
)

// streamRecheck is how long an open stream can outlive its connection.
const streamRecheck = 2 * time.Second

// sendConnected sends a request with the user's connection as it is at this moment,
// so that a disconnect on any replica stops even a turn that is under way.
func (t transport) sendConnected(req *http.Request) (*http.Response, error) {
	ctx := req.Context()
	c, err := t.reread(ctx, ConnectionRequest{})
	if err != nil {
		return fail(req, &GrantError{t.decide(ctx, t.server.now(), nil, err)})
	}
	return t.sendAndMend(req, c, true)
}

// sendAndMend tells the connection of a refusal. After a 401 it sends once more with
// the next token, which may in turn be found to lack a scope.
func (t transport) sendAndMend(req *http.Request, c *credential, mayRenew bool) (*http.Response, error) {
	ctx := req.Context()
	resp, err := t.sendApplied(req, c)
	if err != nil {
		return nil, err
	}

	var news ConnectionRequest
	switch challenge := resource.ParseChallenge(resp.Header); {
	case resp.StatusCode == http.StatusUnauthorized && mayRenew:
		news.Rejected = c.token
	case resp.StatusCode == http.StatusForbidden && challenge.Error == "insufficient_scope":
		news.Needed = slices.DeleteFunc(challenge.Scopes, func(scope string) bool {
			return malformed(scope) || strings.Contains(scope, c.token.Reveal())
		})
	default:
		return t.watched(ctx, resp), nil
	}
	c, err = t.reread(ctx, news)
	if err == nil && news.Rejected == "" {
		return resp, nil // The user has been asked for those scopes, so the refusal stands.
	}
	if g := t.report(t.decide(ctx, t.server.now(), c, err)); !g.OK() {
		resp.Body.Close()
		return nil, &GrantError{g}
	}
	return resend(req, resp, func(again *http.Request) (*http.Response, error) { return t.sendAndMend(again, c, false) })
}

// reread gets the credential of the grant's own connection. A later one may be
// another account's, to which nothing that was begun with this grant may pass.
func (t transport) reread(ctx context.Context, request ConnectionRequest) (*credential, error) {
	request.User = t.judged.User
	c, err := t.server.method.(connected).ask(ctx, request, t.scopes)
	if err == nil && c.connection != t.current.Load().connection {
		return nil, &unconnected{reason: t.server.name + " has been connected anew since this request began. Try again."}
	}
	return c, err
}

// watched ends an event stream once its connection has ended.
func (t transport) watched(ctx context.Context, resp *http.Response) *http.Response {
	if !strings.HasPrefix(resp.Header.Get("Content-Type"), "text/event-stream") {
		return resp
	}
	ctx, stop := context.WithCancel(ctx)
	body := resp.Body
	resp.Body = watchedBody{body, stop}
	go func() {
		for parallel.Sleep(ctx, streamRecheck) == nil {
			_, err := t.reread(ctx, ConnectionRequest{})
			if _, ended := errors.AsType[*unconnected](err); ended {
				body.Close()
				return
			}
		}
	}()
	return resp
}

type watchedBody struct {
	io.ReadCloser
	stop context.CancelFunc
}

func (b watchedBody) Close() error {
	b.stop()
	return b.ReadCloser.Close()
}

// meetLogin answers a 401 from a server that was not known to have a login.
func (t transport) meetLogin(req *http.Request, resp *http.Response) (*http.Response, error) {
	own := t.server.orLogin(req.Context(), resp.Header)
	if own == t.server {
		return resp, nil
	}
	g := t.report(own.authorize(req.Context(), t.request))
	if !g.OK() {
		resp.Body.Close()
		return nil, &GrantError{g}
	}
	return resend(req, resp, g.Transport(t.base).RoundTrip)
}
