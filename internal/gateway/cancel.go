package gateway

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
)

// Before 2026-07-28 a client cancels with a second request, which may reach
// another replica. Where no server's session can take it, it leaves a mark in
// the live store, and a request that has run for a while looks for one.
const (
	cancellationPoll = 500 * time.Millisecond
	cancellationTTL  = 4 * cancellationPoll
)

// cancellationKey tells clients apart by their session, or else by their token.
func (q *request) cancellationKey(session string, id json.RawMessage) string {
	client := cmp.Or(session, q.caller.user.Token.Reveal())
	return fmt.Sprintf("gateway-cancelled:%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %s", q.target, client, id)))
}

func (q *request) isCancellation() bool {
	return q.message.Method == string(mcp.MethodNotificationCancelled)
}

// acceptNotification acts on a cancellation, and ignores any other message
// that needs no answer.
func (q *request) acceptNotification(session string) error {
	if q.isCancellation() {
		if err := q.cfg.Live.Put(q.r.Context(), q.cancellationKey(session, q.message.Params["requestId"]), []byte{1}, cancellationTTL); err != nil {
			return err
		}
	}
	q.w.WriteHeader(http.StatusAccepted)
	return nil
}

// cancellable returns the request's context, which its client's cancellation ends.
func (q *request) cancellable(session string) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(q.r.Context())
	watcher := time.AfterFunc(cancellationPoll, func() {
		key := q.cancellationKey(session, q.message.ID)
		for ticks := time.Tick(cancellationPoll); ctx.Err() == nil; {
			if _, err := q.cfg.Live.Take(ctx, key); err == nil {
				cancel()
			}
			select {
			case <-ticks:
			case <-ctx.Done():
			}
		}
	})
	return ctx, func() { watcher.Stop(); cancel() }
}
