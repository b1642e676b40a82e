package llm

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"syscall"
	"time"

	"example.com/deputy/internal/model/llm/wire"
	"example.com/deputy/orchestrator"
)

const (
	firstBackoff = 250 * time.Millisecond
	// longestWait is the most that a user is kept waiting for a busy provider.
	longestWait = 30 * time.Second
	// maxMends bounds how often one request is changed and sent again.
	maxMends = 16
	// maxEmpty bounds how often an empty reply is asked for again, since each
	// time the whole prompt is paid for.
	maxEmpty = 2
)

// persist sends r until the provider has an answer for emit, or calls to return.
// It waits out a busy provider, asks again of a model that wrote nothing usable,
// and mends what is refused, whether by an HTTP status or inside the stream.
// Once that works, the model's quirks are remembered.
func (c *Client) persist(ctx context.Context, r *request, emit func(orchestrator.Chunk) bool) ([]wire.Call, error) {
	for retries, mends := 0, 0; ; {
		reply, err := c.attempt(ctx, r, emit)
		begun := reply.Spoke() || reply.Reasoned()
		if begun || err == nil {
			r.model.quirks.Or(uint32(r.quirks))
		}
		refused, _ := errors.AsType[*wire.Refusal](err)
		var wait time.Duration
		switch {
		case reply.Spoke() || len(reply.Calls) > 0:
			return reply.Calls, err
		case err == nil && r.stream && retries < maxEmpty:
			r.note = emptyNote
		case miscalled(err):
			// The request is sound, and the model may do better with it.
		case err == nil || begun:
			return nil, err
		case refused != nil && mends < maxMends && c.mend(r, refused):
			mends++
			continue
		case passing(err) && !r.mediaRefused(refused):
			wait = c.backoff(retries, refused)
		default:
			return nil, err
		}
		if retries++; retries > c.settings.MaxRetries || wait > longestWait {
			return nil, err
		}
		if wait > 0 {
			if err := c.sleep(ctx, wait); err != nil {
				return nil, err
			}
		}
	}
}

// attempt sends r once, and reads the reply.
func (c *Client) attempt(ctx context.Context, r *request, emit func(orchestrator.Chunk) bool) (*wire.Reply, error) {
	ctx, exchange := c.endpoint.Begin(ctx, c.transport, c.settings.Timeout)
	defer exchange.Close()
	reply := wire.NewReply(wire.Listener{Emit: emit, Thinking: r.stream && c.thinking.Load(), Offers: r.offers, Messages: r.messages})
	err := reply.End(r.speaking().Send(ctx, exchange, c.prepare(r), reply))
	if err == nil && r.stream {
		c.thinking.Store(reply.Thinking())
	}
	r.spend(reply.Usage)
	r.meter(ctx, reply)
	return reply, err
}

// miscalled reports whether the provider could not read the model's call.
func miscalled(err error) bool {
	refused, _ := errors.AsType[*wire.Refusal](err)
	reason, _ := errors.AsType[wire.Unfinished](err)
	return refused != nil && refused.Miscalled() || reason.Mentions("malformed")
}

// passing reports whether the same request may well succeed in a moment.
func passing(err error) bool {
	if refused, ok := errors.AsType[*wire.Refusal](err); ok {
		return refused.Passing()
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

func (c *Client) backoff(retries int, refused *wire.Refusal) time.Duration {
	if refused != nil && c.retryAfter(refused) > 0 {
		return c.retryAfter(refused)
	}
	wait := firstBackoff << min(retries, 5)
	return wait + rand.N(wait/2)
}

func (c *Client) retryAfter(refused *wire.Refusal) time.Duration {
	if refused.RetryAt.IsZero() {
		return refused.RetryAfter
	}
	return refused.RetryAt.Sub(c.now())
}
