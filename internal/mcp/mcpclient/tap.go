package mcpclient

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/mark3labs/mcp-go/client/transport"
	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sse"
)

var errKept = errors.New("the session is left for its peer to end")

// RoundTrip carries the session's HTTP requests, and leads each message that comes
// back through [session.receive].
func (s *session) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.Method == http.MethodDelete && s.kept.Load() {
		return nil, errKept
	}
	response, err := s.link.roundTrip(r)
	switch via := attemptOf(r.Context()); {
	case err != nil:
	case isStream(response) || r.Method == http.MethodGet && s.link.server.Transport == transportSSE:
		if via != nil && r.Method == http.MethodPost {
			via.streamed.Store(true)
		}
		response.Body = &tappedStream{Closer: response.Body, events: sse.NewReader(response.Body, MaxMessageBytes), session: s, via: via}
	case strings.HasPrefix(response.Header.Get("Content-Type"), "application/json"):
		body, err := readWhole(response)
		if err != nil {
			return nil, err
		}
		envelope, result := rawjson.Read(body, "result")
		response.Body = io.NopCloser(bytes.NewReader(s.takeResult(envelope, result).Bytes()))
	}
	return response, err
}

func isStream(response *http.Response) bool {
	return strings.HasPrefix(strings.ToLower(response.Header.Get("Content-Type")), "text/event-stream")
}

// exchange sends a request of the session that mcp-go has no call for.
func (s *session) exchange(ctx context.Context, method, url string, body []byte) (*http.Response, error) {
	r, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	r.Header.Set("Accept", "text/event-stream")
	if body != nil {
		r.Header.Set("Accept", "application/json, text/event-stream")
		r.Header.Set("Content-Type", "application/json")
	}
	for name, value := range map[string]string{mcp.HeaderSessionID: s.transport.GetSessionId(), mcp.HeaderProtocolVersion: s.version()} {
		if value != "" {
			r.Header.Set(name, value)
		}
	}
	return s.RoundTrip(r)
}

// post sends the answer to a server's request. One that is lost leaves the server
// to time out.
func (s *session) post(url string, answer []byte) {
	ctx, cancel := context.WithTimeout(s.ctx, cleanupTimeout)
	defer cancel()
	a := &attempt{grant: s.link.latestGrant(), cleanup: true}
	if response, err := s.exchange(a.attach(ctx), http.MethodPost, url, answer); err == nil {
		response.Body.Close()
	}
}

// tappedStream is a stream with each event as [session.receive] returns it.
type tappedStream struct {
	io.Closer
	events  *sse.Reader
	session *session
	via     *attempt
	unread  bytes.Reader
}

func (t *tappedStream) Read(p []byte) (int, error) {
	if t.unread.Len() == 0 {
		event, err := t.events.Next()
		if errors.Is(err, sse.ErrTooLarge) {
			return 0, transport.ErrMessageTooLarge
		} else if len(event.Raw) == 0 {
			return 0, err
		}
		if message := t.session.receive(t.via, bytes.Clone(event.Data)); !bytes.Equal(message, event.Data) {
			event.Raw = event.WithData(rawjson.OneLine(message))
		}
		t.unread.Reset(event.Raw)
	}
	return t.unread.Read(p)
}
