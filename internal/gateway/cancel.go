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

	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/serve"
)

// Before 2026-07-28 a client cancels with a second request, which may reach
// another replica. Where no server's session can take it, it leaves a mark in
// the live store, and a request that has run for a while looks for one.
const (
	cancellationPoll = 500 * time.Millisecond
	cancellationTTL  = 4 * cancellationPoll
)

// cancellationKey tells clients apart by their session, or else by their token.
func (q *request) cancellationKey(id json.RawMessage) string {
	client := cmp.Or(q.session, q.caller.user.Token.Reveal())
	return fmt.Sprintf("gateway-cancelled:%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %s", q.target, client, id)))
}

func (q *request) isCancellation() bool {
	return q.message.Method == string(mcp.MethodNotificationCancelled)
}

// acceptNotification acts on a cancellation, and ignores any other message
// that needs no answer.
func (q *request) acceptNotification() error {
	if q.isCancellation() {
		if err := q.cfg.Live.Put(q.r.Context(), q.cancellationKey(q.message.Params["requestId"]), []byte{1}, cancellationTTL); err != nil {
			return err
		}
	}
	q.w.WriteHeader(http.StatusAccepted)
	return nil
}

// listens reports whether the request is for notifications, and has no end of its own.
func (q *request) listens() bool {
	return q.r.Method == http.MethodGet || q.message.Method == methodListen
}

// waits reports whether the request may outlast its server's timeout.
func (q *request) waits() bool { return q.listens() || q.message.Method == methodTaskResult }

// lifetime returns the context in which to serve the request. If cancellable,
// its client's notifications/cancelled ends that.
func (q *request) lifetime(ctx context.Context, cancellable bool) (context.Context, context.CancelFunc) {
	var cancel context.CancelFunc
	if q.waits() {
		ctx, cancel = serve.UntilShutdown(ctx)
	} else {
		ctx, cancel = context.WithCancel(ctx)
	}
	if q.listens() { // It must not outlast the token.
		ctx, stop := context.WithDeadline(ctx, q.caller.user.Expiry)
		return ctx, func() { stop(); cancel() }
	}
	if !cancellable {
		return ctx, cancel
	}
	watcher := time.AfterFunc(cancellationPoll, func() {
		key := q.cancellationKey(q.message.ID)
		for ; ctx.Err() == nil; _ = parallel.Sleep(ctx, cancellationPoll) {
			if _, err := q.cfg.Live.Take(ctx, key); err == nil {
				cancel()
			}
		}
	})
	return ctx, func() { watcher.Stop(); cancel() }
}
