package mcpclient

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/mark3labs/mcp-go/client/transport"
	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/buildinfo"
)

// quiet is for mcp-go's transports, which log whole URLs, keys included.
var quiet = slog.New(slog.DiscardHandler)

// session is one connection to a server, on one revision of the protocol.
type session struct {
	link      *link
	transport transport.Interface
	// stop frees what the transport does not own: a process or a stream.
	stop func()

	// reply sends the answer to a request of the server's.
	reply func(answer []byte)
	// ctx ends with the session.
	ctx context.Context
	end context.CancelFunc

	// revision and info are fixed by the handshake.
	revision atomic.Value
	info     Info

	lastID atomic.Int64
	open   openRequests
	// results has a chan rawjson.Object for each request that has no answer yet, by id.
	results sync.Map
	// questions holds a context.CancelFunc for each of the asking requests of the server's, by id.
	questions sync.Map
	asking    atomic.Int64
	// subscribed has the URIs that the server has been asked to report on.
	subscribed sync.Map
	feeding    sync.Mutex
	feeds      map[string]*feed
	// slowFeed is set once a feed has been waited for in vain.
	slowFeed atomic.Bool

	refs atomic.Int64
	lost atomic.Bool
	// kept is set while the session is in its peer's store, and must outlive this use of it.
	kept atomic.Bool
	once sync.Once
}

// dial returns a session that has had no handshake, or else the Streamable HTTP
// one of that id. The caller must release it.
func (l *link) dial(ctx context.Context, a *attempt, id string) (*session, error) {
	s := &session{link: l, stop: func() {}, feeds: map[string]*feed{}}
	s.ctx, s.end = context.WithCancel(context.Background())
	s.retain()

	var err error
	switch l.server.Transport {
	case transportStdio:
		err = s.startProcess()
	case transportSSE:
		err = s.openStream(ctx, a)
	default:
		err = s.openHTTP(id)
	}
	if err != nil {
		s.end()
		return nil, err
	}
	if !l.client.track(s) {
		s.close()
		return nil, errClosed
	}
	return s, nil
}

func (s *session) retain() { s.refs.Add(1) }

func (s *session) release() {
	if s.refs.Add(-1) == 0 {
		s.link.client.spawn(s.close)
	}
}

func (s *session) close() {
	s.once.Do(func() {
		s.lost.Store(true)
		s.end()
		_ = s.transport.Close() // The server cleans up after a session that it was not told about.
		s.stop()
		s.link.client.untrack(s)
	})
}

// broken reports whether the session's process or stream has ended.
func (s *session) broken() bool { return s.lost.Load() }

func (s *session) modern() bool { return mcp.IsModernProtocol(s.version()) }

func (s *session) version() string {
	version, _ := s.revision.Load().(string)
	return version
}

// stateful reports whether requests name a session that the server could forget.
func (s *session) stateful() bool {
	return s.link.server.Transport == transportSSE || s.transport.GetSessionId() != ""
}

// private reports whether whatever the server sends on the session is for one client.
func (s *session) private() bool { return !s.link.shared() && s.stateful() }

// send makes one attempt at r. A server's JSON-RPC error is an *answerError.
func (s *session) send(ctx context.Context, a *attempt, r request) (none rawjson.Object, _ error) {
	id := s.lastID.Add(1)
	message := s.frame(ctx, id, r)
	if err := ctx.Err(); err != nil {
		return none, err
	}
	result := make(chan rawjson.Object, 1)
	s.results.Store(id, result)
	defer s.results.Delete(id)
	if r.hasMessages() {
		defer s.watch(ctx, a, id, r)()
	}
	if s.link.server.Transport == transportStdio {
		a.sent.Store(true)
	}
	ctx = a.attach(ctx)
	response, err := s.transport.SendRequest(ctx, message)
	switch {
	case err != nil:
		if ctx.Err() != nil && a.sent.Load() {
			s.cancel(ctx, a, message)
		}
		return none, err
	case response.Error != nil:
		return none, &answerError{rpc: *response.Error}
	case string(response.Result) == resultTaken && len(result) > 0:
		return <-result, nil
	}
	return rawjson.Split(response.Result), nil
}

// watch lets the server's messages find a request, until done is called.
func (s *session) watch(ctx context.Context, a *attempt, id int64, r request) (done func()) {
	open := &openRequest{attempt: a, hooks: hooksOf(ctx), acknowledged: r.acknowledged}
	if r.method == methodTaskResult {
		open.task = r.name
	}
	if s.private() { // Some servers put their questions there, and wait even for a no.
		s.keepFeed(ctx, a.grant, "")
	}
	var end context.CancelFunc
	open.ctx, end = context.WithCancel(ctx)
	a.open.Store(open)
	s.open.add(id, open)
	return func() {
		s.open.remove(id, s.link.shared() && ctx.Err() != nil)
		end()
	}
}

func clientInfo() mcp.Implementation {
	return mcp.Implementation{Name: "deputy", Version: buildinfo.Version}
}

// cancel tells the server that nobody waits for a request any more. Over HTTP
// on 2026-07-28 the closed connection has said so already.
func (s *session) cancel(ctx context.Context, a *attempt, message transport.JSONRPCRequest) {
	handshake := message.Method == string(mcp.MethodInitialize) || message.Method == string(mcp.MethodServerDiscover)
	if handshake || (s.modern() && s.link.server.Transport == transportHTTP) {
		return
	}
	s.retain()
	s.link.client.spawn(func() {
		defer s.release()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
		defer cancel()
		cleanup := &attempt{grant: a.grant, cleanup: true}
		_ = s.notify(cleanup.attach(ctx), mcp.MethodNotificationCancelled, map[string]any{"requestId": message.ID}) // Cancellation is a request, not a promise.
	})
}

func (s *session) notify(ctx context.Context, method mcp.MCPMethod, params map[string]any) error {
	return s.transport.SendNotification(ctx, mcp.JSONRPCNotification{
		JSONRPC:      mcp.JSONRPC_VERSION,
		Notification: mcp.Notification{Method: string(method), Params: mcp.NotificationParams{AdditionalFields: params}},
	})
}
