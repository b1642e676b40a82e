package mcpclient

import (
	"cmp"
	"context"
	"io"
	"sync"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
)

// defaultExtension is max_timeout as a multiple of timeout.
const defaultExtension = 10

// clock is a request's timeout. Progress winds it up again, and it stands still
// while the server is not the one being waited for.
type clock struct {
	server *Server
	cancel context.CancelCauseFunc

	mu    sync.Mutex
	timer *time.Timer
	// last is when max_timeout runs out, and atLast is set if the timer is for that.
	last     time.Time
	atLast   bool
	pauses   int
	pausedAt time.Time
}

type clockKey struct{}

func (s *Server) maxTimeout() time.Duration {
	return max(s.Timeout, cmp.Or(s.MaxTimeout, defaultExtension*s.Timeout))
}

// bound applies the server's timeout to ctx.
func (s *Server) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.Timeout <= 0 {
		return ctx, func() {}
	}
	c := &clock{server: s, last: time.Now().Add(s.maxTimeout())}
	ctx, c.cancel = context.WithCancelCause(ctx)
	c.timer = time.AfterFunc(s.Timeout, c.expire)
	return context.WithValue(ctx, clockKey{}, c), func() { c.pause(); c.cancel(nil) }
}

func (c *clock) expire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.atLast {
		c.cancel(timeoutError(c.server.maxTimeout()))
	}
	c.cancel(timeoutError(c.server.Timeout))
}

func (c *clock) windLocked() {
	if left := time.Until(c.last); c.pauses == 0 {
		c.atLast = left < c.server.Timeout
		c.timer.Reset(min(left, c.server.Timeout))
	}
}

// extendTimeout gives the request of ctx its timeout anew, up to max_timeout.
func extendTimeout(ctx context.Context) {
	if c, ok := ctx.Value(clockKey{}).(*clock); ok {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.windLocked()
	}
}

// pauseTimeout stops the timeout of ctx. After resume it runs anew.
func pauseTimeout(ctx context.Context) (resume func()) {
	c, ok := ctx.Value(clockKey{}).(*clock)
	if !ok {
		return func() {}
	}
	c.pause()
	return c.resume
}

func (c *clock) pause() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pauses++; c.pauses == 1 {
		c.pausedAt = time.Now()
	}
	c.timer.Stop()
}

func (c *clock) resume() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pauses--; c.pauses == 0 {
		c.last = c.last.Add(time.Since(c.pausedAt))
	}
	c.windLocked()
}

// progressReader extends a forwarded request's timeout as its progress passes.
// A report that two reads cut in half is missed, and the next one counts.
type progressReader struct {
	io.Reader
	ctx context.Context
}

func (r progressReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if contains(p[:n], string(mcp.MethodNotificationProgress)) {
		extendTimeout(r.ctx)
	}
	return n, err
}
