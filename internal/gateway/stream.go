package gateway

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/mark3labs/mcp-go/client/transport"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/buffers"
	"example.com/deputy/internal/platform/sse"
)

const (
	eventStreamType = "text/event-stream"
	// heartbeat keeps proxies from closing a stream that is silent.
	heartbeat = 15 * time.Second
)

// eventStream is a response of server-sent events. It must be closed before
// the handler returns.
type eventStream struct {
	mu     sync.Mutex
	w      http.ResponseWriter
	timer  *time.Timer
	closed bool
	// held, once it is not nil, takes what is written until close.
	held *bytes.Buffer
	// unflushed belongs to the goroutine that copies.
	unflushed bool
}

// openStream starts the response. Unless eager, its header waits to go out
// with the first event.
func openStream(w http.ResponseWriter, eager bool) *eventStream {
	w.Header().Set("Content-Type", eventStreamType)
	w.Header().Set("Cache-Control", "no-cache, no-transform")
	w.Header().Set("X-Accel-Buffering", "no") // For nginx.
	w.WriteHeader(http.StatusOK)

	s := &eventStream{w: w}
	s.mu.Lock()
	s.timer = time.AfterFunc(heartbeat, func() { s.write([]byte(": keep-alive\n\n"), true) })
	s.mu.Unlock()
	if eager {
		s.write(nil, true)
	}
	return s
}

// write reports no error: a caller who has gone cancels the request's context.
func (s *eventStream) write(event []byte, flush bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	if s.held != nil {
		s.held.Write(event)
		return
	}
	_, _ = s.w.Write(event)
	if flush {
		_ = http.NewResponseController(s.w).Flush()
		s.timer.Reset(heartbeat)
	}
}

// send writes a message as an event.
func (s *eventStream) send(message []byte) {
	s.write(slices.Concat([]byte("data: "), rawjson.OneLine(message), []byte("\n\n")), true)
}

// holdBack keeps all further events from the caller until close.
func (s *eventStream) holdBack() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held = buffers.Get()
}

func (s *eventStream) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.timer.Stop()
	if s.held != nil {
		_, _ = s.held.WriteTo(s.w)
		buffers.Put(s.held)
		s.held = nil
	}
}

// copy passes on a server's events as they come, each byte for byte unless
// inspect returns something to send in its place.
func (s *eventStream) copy(from io.Reader, inspect func(sse.Event) []byte) error {
	for events := sse.NewReader(flushFirst{from, s}, guard.MaxMessageBytes); ; {
		event, err := events.Next()
		if errors.Is(err, sse.ErrTooLarge) {
			return transport.ErrMessageTooLarge
		} else if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if changed := inspect(event); changed != nil {
			event.Raw = changed
		}
		s.write(event.Raw, false)
		if s.unflushed = true; err != nil {
			return nil // The handler's return flushes.
		}
	}
}

// flushFirst flushes a stream only before a read, which may wait. That saves a
// write for each event that has come already.
type flushFirst struct {
	io.Reader
	stream *eventStream
}

func (f flushFirst) Read(p []byte) (int, error) {
	if f.stream.unflushed {
		f.stream.unflushed = false
		f.stream.write(nil, true)
	}
	return f.Reader.Read(p)
}
