package mcpclient

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/broker"
)

// Forwarded is a request of an outside client, which has its own session with
// the server.
type Forwarded struct {
	Method string
	Header http.Header
	Body   []byte
	// ID is that of the JSON-RPC request in Body, if there is one.
	ID    json.RawMessage
	Write bool
	// Waits exempts the request from the server's timeout.
	Waits bool
}

// Reply is a server's response to a [Forwarded], with Deputy's credential taken out.
type Reply struct {
	Status int
	Header http.Header
	// Stream is set for a 2xx with events. Any other reply has its whole Body.
	Stream io.Reader
	Body   []byte
}

// CanForward reports whether a server speaks Streamable HTTP.
func (c *Client) CanForward(server string) bool {
	s, ok := c.servers[server]
	return ok && s.Transport == transportHTTP
}

// Forward sends f with the grant's credential and hands the reply to
// receive, unless it is a 401, a 403 or a redirect. Those, and a failure to
// send or to receive, are an [*Error].
func (c *Client) Forward(ctx context.Context, grant broker.Grant, f Forwarded, receive func(Reply) error) error {
	l, failure := c.link(ctx, grant)
	if failure != nil {
		return failure
	}
	if !f.Waits {
		var cancel context.CancelFunc
		ctx, cancel = l.server.bound(ctx)
		defer cancel()
	}
	a := &attempt{grant: grant, write: f.Write}
	if err := l.forward(ctx, a, f, receive); err != nil {
		if timedOut(ctx) {
			l.cancelForwarded(ctx, grant, f)
		}
		return l.explain(ctx, a, err)
	}
	return nil
}

// cancelForwarded tells the server that nobody waits for f any more. Without a
// session an id could be anybody's, and the closed connection must say it.
func (l *link) cancelForwarded(ctx context.Context, grant broker.Grant, f Forwarded) {
	if f.ID == nil || f.Header.Get(mcp.HeaderSessionID) == "" {
		return
	}
	header := f.Header.Clone()
	maps.DeleteFunc(header, func(name string, _ []string) bool {
		return name == mcp.HeaderMethod || name == mcp.HeaderName || strings.HasPrefix(name, mcp.HeaderParamPrefix)
	})
	body := fmt.Appendf(nil, `{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":%s,"reason":"The request timed out."}}`, f.ID)
	l.client.spawn(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
		defer cancel()
		notice := Forwarded{Method: http.MethodPost, Header: header, Body: body}
		_ = l.forward(ctx, &attempt{grant: grant, cleanup: true}, notice, func(Reply) error { return nil }) // Cancellation is a request, not a promise.
	})
}

func (l *link) forward(ctx context.Context, a *attempt, f Forwarded, receive func(Reply) error) error {
	r, err := http.NewRequestWithContext(ctx, f.Method, l.server.URL, bytes.NewReader(f.Body))
	if err != nil {
		return err
	}
	r.Header = f.Header
	response, err := l.exchange(a, r)
	if err != nil {
		return err
	}
	defer response.Body.Close()

	reply := Reply{Status: response.StatusCode, Header: response.Header}
	switch status := reply.Status; {
	case status == http.StatusUnauthorized || status == http.StatusForbidden || status/100 == 3:
		return readAnswer(a, response)
	case status/100 != 2:
		reply.Body, _ = io.ReadAll(io.LimitReader(response.Body, maxErrorBytes)) // The status stands without its body.
	case isStream(response):
		reply.Stream = progressReader{a.redacting(response.Body), ctx}
	default:
		if reply.Body, err = readWhole(response); err != nil {
			return err
		}
	}
	reply.Body = a.redactResult(reply.Body)
	return receive(reply)
}

type addressKey struct{}

// WithClientAddress makes requests under ctx tell a server of the "headers"
// auth method where the user's client is, in X-Forwarded-For.
func WithClientAddress(ctx context.Context, address string) context.Context {
	return context.WithValue(ctx, addressKey{}, address)
}

func addressed(r *http.Request, grant broker.Grant) *http.Request {
	address, ok := r.Context().Value(addressKey{}).(string)
	if !ok || grant.Method != "headers" {
		return r
	}
	r = r.Clone(r.Context())
	r.Header.Set("X-Forwarded-For", address)
	return r
}
