package mcpclient

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
	"golang.org/x/sync/semaphore"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/rawjson"
)

// link is all that is kept for one user or peer on one server: a session, which is
// replaced when it breaks, a tool list, and whoever listens.
type link struct {
	client *Client
	name   string
	server *Server
	key    linkKey
	peer   Peer

	listeners listeners
	logLevel  atomic.Pointer[string]
	// lostID is that of the last session that the server no longer knew.
	lostID atomic.Value
	// ended is set once the peer has ended its session.
	ended atomic.Bool

	tools atomic.Pointer[sighting]
	// moved is where the server has redirected this user's requests.
	moved atomic.Pointer[url.URL]

	// One caller at a time dials, and one lists tools; the others wait for it.
	dialing, listing *semaphore.Weighted

	mu      sync.Mutex
	session *session
	evicted bool
	// grant is the latest, for the request that ends the session.
	grant broker.Grant
	// lastChance fires shortly before lapse, when that grant can end no session any more.
	lastChance *time.Timer
	lapse      time.Time
}

func newLink(c *Client, name string, server *Server, key linkKey, peer Peer) *link {
	return &link{client: c, name: name, server: server, key: key, peer: peer, dialing: semaphore.NewWeighted(1), listing: semaphore.NewWeighted(1)}
}

func (l *link) shared() bool { return l.server.Transport == transportStdio }

// withSession runs use on a working session, within the server's timeout.
func (l *link) withSession(ctx context.Context, grant broker.Grant, use func(context.Context, *session) *Error) *Error {
	ctx, cancel := l.server.bound(ctx)
	defer cancel()
	s, failure := l.connect(ctx, grant)
	if failure != nil {
		return failure
	}
	defer s.release()
	return use(ctx, s)
}

// request sends r and returns its result. It tries once more where that is
// both safe and likely to help.
func (l *link) request(ctx context.Context, grant broker.Grant, r request) (none rawjson.Object, _ *Error) {
	for retried := false; ; retried = true {
		s, failure := l.connect(ctx, grant)
		if failure != nil {
			return none, failure
		}
		a := &attempt{grant: grant, write: r.write}
		result, err := s.send(ctx, a, r)
		if err == nil {
			s.release()
			if redacted := a.redactResult(result.Bytes()); !bytes.Equal(redacted, result.Bytes()) {
				result = rawjson.Split(redacted)
			}
			return result, nil
		}

		failure = l.explain(ctx, a, err)
		stale := s.broken() || failure.doubtsSession()
		// The MCP spec, "Session Management": 404 means that the session is gone.
		gone := failure.Status == http.StatusNotFound && s.stateful()
		if stale {
			l.drop(s)
		}
		s.release()
		if failure.unreachable {
			l.tools.Store(nil)
		}

		again := gone || errors.Is(err, errUnsent) || (!r.write && (stale || failure.unreachable || a.brokeOff(err)))
		if retried || !again || ctx.Err() != nil {
			return none, failure
		}
	}
}

// doubtsSession reports whether the server may have restarted or been
// replaced. Many answer 400 for an unknown session, where the spec says 404.
func (e *Error) doubtsSession() bool {
	switch e.Code {
	case mcp.UNSUPPORTED_PROTOCOL_VERSION:
		return true
	case mcp.METHOD_NOT_FOUND, mcp.INVALID_PARAMS, mcp.MISSING_REQUIRED_CLIENT_CAPABILITY:
		return false
	}
	return e.Status == http.StatusNotFound || e.Status == http.StatusBadRequest
}

// connect returns a working session, which the caller must release.
func (l *link) connect(ctx context.Context, grant broker.Grant) (*session, *Error) {
	if s := l.current(grant); s != nil {
		return s, nil
	}
	a := &attempt{grant: grant} // Never a write: only the handshake is sent.
	if l.shared() {
		if err := l.start(ctx, a); err != nil {
			return nil, l.explain(ctx, a, err)
		}
	}
	s, err := l.reconnect(ctx, a)
	if err != nil {
		return nil, l.explain(ctx, a, err)
	}
	return s, nil
}

// startTimeout is the least that a process gets to answer its handshake. A
// launcher may have to download it first.
const startTimeout = 5 * time.Minute

// start waits for the process to run. The start goes on if ctx ends first, for
// the next caller.
func (l *link) start(ctx context.Context, a *attempt) error {
	started := make(chan error, 1)
	if !l.client.spawn(func() {
		limit := max(startTimeout, l.server.Timeout)
		ctx, cancel := context.WithTimeoutCause(context.Background(), limit, timeoutError(limit))
		defer cancel()
		s, err := l.reconnect(ctx, a)
		if started <- err; err == nil {
			s.release()
		}
	}) {
		return errClosed
	}
	select {
	case err := <-started:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *link) reconnect(ctx context.Context, a *attempt) (*session, error) {
	if err := l.dialing.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer l.dialing.Release(1)
	if s := l.current(a.grant); s != nil {
		return s, nil
	}
	s, err := l.negotiate(ctx, a)
	if err != nil {
		return nil, err
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.evicted {
		s.retain()
		l.session = s
		l.useGrant(a.grant)
	}
	return s, nil
}

func (l *link) current(grant broker.Grant) *session {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.useGrant(grant)
	if l.session != nil && l.session.broken() {
		l.dropLocked()
	}
	if l.session != nil {
		l.session.retain()
	}
	return l.session
}

func (l *link) latestGrant() broker.Grant {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.grant
}

// drop stops s from being used again. It closes when its last request ends.
func (l *link) drop(s *session) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if s.kept.Swap(false) {
		l.lostID.Store(s.transport.GetSessionId())
	}
	if l.session == s {
		l.dropLocked()
	}
}

func (l *link) evict() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.evicted = true; l.lastChance != nil {
		l.lastChance.Stop()
	}
	if l.session != nil {
		l.dropLocked()
	}
}

func (l *link) dropLocked() {
	l.session.release()
	l.session, l.lapse = nil, time.Time{}
	l.tools.Store(nil)
}
