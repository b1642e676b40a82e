package gateway

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/buffers"
)

// job is a request that the gateway is answering. It runs apart from the HTTP
// request, which on 2026-07-28 ends when a server asks a question.
type job struct {
	*outbox
	cancel context.CancelCauseFunc
	// done is closed once result or err is set.
	done   chan struct{}
	result rawjson.Object
	err    error
}

func (q *request) start(ctx context.Context, h handler) *job {
	q.outbox = q.newOutbox()
	j := &job{outbox: q.outbox, done: make(chan struct{})}
	ctx, j.cancel = context.WithCancelCause(context.WithoutCancel(ctx))
	go func() {
		defer close(j.done)
		defer j.cancel(nil)
		defer func() {
			if cause := recover(); cause != nil {
				j.err = fmt.Errorf("panic: %v", cause)
				slog.ErrorContext(ctx, "a gateway request failed", "error", j.err, "stack", string(debug.Stack()))
			}
		}()
		if j.result, j.err = h.serve(q, ctx); j.err == nil {
			j.result = q.fitResult(j.result)
		} else {
			j.err = q.fitError(j.err)
		}
	}()
	return j
}

// next waits for the job's next message. It reports false once there are no more,
// or when wake has something.
func (j *job) next(ctx context.Context, wake <-chan time.Time) (m outgoing, ok bool) {
	for stopped := ctx.Done(); ; {
		select {
		case m = <-j.queue:
			return m, true
		case <-j.done:
			select {
			case m = <-j.queue:
				return m, true
			default:
				return m, false
			}
		case <-wake:
			return m, false
		case <-stopped: // Its end is still waited for, which the audit log then has.
			j.cancel(context.Cause(ctx))
			stopped = nil
		}
	}
}

func (j *job) ended() bool {
	select {
	case <-j.done:
		return len(j.queue) == 0
	default:
		return false
	}
}

// answer serves a request with h, and passes on what its servers send meanwhile.
func (q *request) answer(ctx context.Context, h handler) error {
	r := &response{request: q}
	var silence <-chan time.Time
	if q.waits() && q.takesStream() {
		silence = time.After(heartbeat)
	}
	j := q.start(ctx, h)
	for !j.ended() {
		m, ok := j.next(ctx, silence)
		switch {
		case !ok && !j.ended():
			r.send(nil)
		case !ok:
		case m.ID != "" && q.modern():
			return r.end(q.park(ctx, j, m))
		default:
			if message := m.encode(ctx); message != nil {
				r.send(message)
			}
		}
	}
	return r.end(j.result, j.err)
}

func (q *request) takesStream() bool {
	return q.listens() || strings.Contains(q.r.Header.Get("Accept"), eventStreamType)
}

// response becomes a stream with its first message. Until then a refusal can
// still have its HTTP status.
type response struct {
	*request
	stream *eventStream
}

// send with no message only starts the stream.
func (r *response) send(message []byte) {
	if r.stream == nil {
		r.stream = openStream(r.w, message == nil)
	}
	if message != nil {
		r.stream.send(message)
	}
}

// end returns err if that is still to be written.
func (r *response) end(result rawjson.Object, err error) error {
	message := buffers.Get()
	defer buffers.Put(message)
	switch {
	case err == nil:
		fmt.Fprintf(message, `{"jsonrpc":"2.0","id":%s,"result":`, r.message.ID)
		message.Write(result.AppendTo(message.AvailableBuffer()))
		message.WriteByte('}')
	case r.stream == nil:
		return err
	default:
		message.Write(jsonrpc.Response(r.message.ID, nil, asRPCError(err)))
	}
	if r.stream != nil {
		r.stream.send(message.Bytes())
		r.stream.close()
		return nil
	}
	r.w.Header().Set("Content-Type", "application/json")
	writeWhole(r.w, http.StatusOK, message.Bytes())
	return nil
}

// writeWhole states the body's length, which saves a large one the writes of its chunks.
func writeWhole(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // The caller has gone if this fails.
}
