package wire

import (
	"context"
	"io"
	"net/http"
	"time"

	"example.com/deputy/internal/platform/tick"
)

const (
	// gatherAfter is how long words must have been coming before any is gathered,
	// so that a short reply never waits.
	gatherAfter = 250 * time.Millisecond
	// lead is how long before a tick the words are read, so as to be sent on at it.
	lead = 5 * time.Millisecond
	// backlog is less than net/http reads at once. After more than that, a short
	// read may only mean that its buffer has run out.
	backlog = 3 << 10
)

// gatherer reads a steady run of words a tick's worth at a time. It waits only
// when it has caught up with the provider and the last event was a word, so
// whatever ends the run is read within a tick, and nothing after that waits.
type gatherer struct {
	body io.Reader
	ctx  context.Context
	// able says that a short read shows that no more has arrived. Under TLS it
	// does not, and HTTP/2 reads each frame as it comes in any case.
	able  bool
	timer *time.Timer

	// since is when the run of words began, or zero if there is none.
	since time.Time
	// unbroken counts the bytes since the last short read.
	unbroken int
}

func newGatherer(ctx context.Context, resp *http.Response, body io.Reader) *gatherer {
	return &gatherer{body: body, ctx: ctx, able: resp.ProtoMajor == 1 && resp.TLS == nil}
}

// saw is told of each event, and whether it brought text or reasoning to show.
func (g *gatherer) saw(word bool) {
	if !word {
		g.since = time.Time{}
	} else if g.able && g.since.IsZero() {
		g.since = time.Now()
	}
}

func (g *gatherer) Read(p []byte) (int, error) {
	if g.unbroken == 0 && !g.since.IsZero() && time.Since(g.since) >= gatherAfter {
		g.wait()
	}
	n, err := g.body.Read(p)
	if g.unbroken += n; g.unbroken >= backlog {
		g.since = time.Time{}
	}
	if n < len(p) {
		g.unbroken = 0
	}
	return n, err
}

func (g *gatherer) wait() {
	if g.timer == nil {
		g.timer = time.NewTimer(tick.Until(lead))
	} else {
		g.timer.Reset(tick.Until(lead))
	}
	select {
	case <-g.timer.C:
	case <-g.ctx.Done():
	}
}
