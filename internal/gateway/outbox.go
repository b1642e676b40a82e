package gateway

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/parallel"
)

const (
	// queued is how far a slow reader may lag before it misses notifications.
	queued = 256
	// answerLife is how long a question stays open, and its answer waits to be taken.
	answerLife = 10 * time.Minute
	// The live store is asked for what another request leaves there, at first
	// often, since a program answers at once and a person does not.
	firstPoll, lastPoll = 5 * time.Millisecond, 250 * time.Millisecond
)

var errCannotAsk = errors.New("the client cannot be asked that")

// outbox takes the servers' messages for one response, in the form that its client takes.
type outbox struct {
	queue chan outgoing
	// These are the client's, read before a job may change its params.
	progressToken, capabilities json.RawMessage
	// logLevel is the least that the client gets, as an index of logLevels.
	logLevel int
}

// outgoing is a server's notification or, with an ID, its question.
type outgoing struct {
	from   *route
	ID     string          `json:"id,omitempty"`
	Method string          `json:"method"`
	Params json.RawMessage `json:"params,omitempty"`
}

func (q *request) newOutbox() *outbox {
	meta := q.meta()
	o := &outbox{queue: make(chan outgoing, queued), progressToken: meta["progressToken"], capabilities: q.capabilities()}
	if q.modern() { // It gets no log unless it asks.
		if o.logLevel = slices.Index(logLevels, rawjson.Text(meta[mcp.MetaKeyLogLevel])); o.logLevel < 0 {
			o.logLevel = len(logLevels)
		}
	}
	return o
}

func (o *outbox) offer(m outgoing) {
	select {
	case o.queue <- m:
	default:
	}
}

// hooks lead a server's messages to the request's outbox.
func (rt *route) hooks() (hooks guard.Hooks) {
	o, from := rt.outbox, *rt // The copy is read while the route goes on.
	if takesAny(o.capabilities) && (rt.modern() || rt.takesStream()) {
		hooks.Ask = from.ask
	}
	if !rt.takesStream() {
		return hooks
	}
	hooks.Notify = func(method string, params json.RawMessage) {
		if method != string(mcp.MethodNotificationMessage) || slices.Index(logLevels, gjson.GetBytes(params, "level").Str) >= o.logLevel {
			o.offer(outgoing{from: &from, Method: method, Params: params})
		}
	}
	if o.progressToken != nil {
		hooks.Progress = func(params json.RawMessage) {
			hooks.Notify(string(mcp.MethodNotificationProgress), rawjson.With(params, "progressToken", o.progressToken))
		}
	}
	return hooks
}

func takesAny(capabilities json.RawMessage) bool {
	return len(pick(rawjson.Members(capabilities), "elicitation", "sampling", "roots")) > 0
}

// shown returns the message as the client gets it, and reports whether it does.
func (m outgoing) shown(ctx context.Context) (outgoing, bool) {
	if m.from == nil {
		return m, true
	}
	params, own := m.from.showParams(ctx, m.Method, m.Params)
	switch {
	case !own && (params == nil || m.from.listens()):
		return m, false
	case !own: // The task is one that Deputy waits for in the client's place.
		params = rawjson.Without(params, "_meta", mcp.RelatedTaskMetaKey)
	case m.Method == mcp.MethodNotificationResourceUpdated:
		params = rawjson.EditText(params, m.from.showURI, "uri")
	}
	return outgoing{ID: m.ID, Method: m.Method, Params: params}, true
}

// encode returns the message as JSON-RPC, or nil if the client does not get it.
func (m outgoing) encode(ctx context.Context) []byte {
	m, ok := m.shown(ctx)
	if !ok {
		return nil
	}
	return rawjson.With(rawjson.Of(m), "jsonrpc", rawjson.Of(mcp.JSONRPC_VERSION))
}

// ask puts a server's question to the client. The answer comes in another
// request, which may reach another replica, and so by way of the live store.
func (rt *route) ask(ctx context.Context, method string, params json.RawMessage) (json.RawMessage, error) {
	if !takes(rt.outbox.capabilities, method, params) {
		return nil, errCannotAsk
	}
	id := "deputy-" + rand.Text()
	if !rt.modern() && gjson.GetBytes(params, "mode").Str == "url" && !gjson.GetBytes(params, "elicitationId").Exists() {
		params = rawjson.With(params, "elicitationId", rawjson.Of(id)) // Only the older revision has it, and requires it.
	}
	if err := rt.entry("question", id).put(ctx, true, answerLife); err != nil {
		return nil, err
	}
	select {
	case rt.outbox.queue <- outgoing{from: rt, ID: id, Method: method, Params: params}:
	case <-ctx.Done():
	}

	var answer clientAnswer
	if err := poll(ctx, func() (bool, error) { return rt.entry("answer", id).take(ctx, &answer) }); err != nil {
		if !rt.modern() {
			rt.outbox.offer(outgoing{Method: string(mcp.MethodNotificationCancelled), Params: rawjson.With(nil, "requestId", rawjson.Of(id))})
		}
		return nil, err
	}
	if answer.Error != nil {
		return nil, answer.Error
	}
	// The server knows which task it asked about, and not by the client's name for it.
	return rawjson.Without(answer.Result, "_meta", mcp.RelatedTaskMetaKey), nil
}

type clientAnswer struct {
	Result json.RawMessage `json:"result,omitempty"`
	Error  *jsonrpc.Error  `json:"error,omitempty"`
}

// acceptAnswer takes a client's response to a question. One that is late, or is
// to nothing that this user and agent were asked, goes nowhere.
func (q *request) acceptAnswer(ctx context.Context) error {
	var answer clientAnswer
	if json.Unmarshal(q.body, &answer) != nil || answer.Error == nil && !gjson.ParseBytes(answer.Result).IsObject() {
		return jsonrpc.Refuse(jsonrpc.CodeInvalidRequest, "A response must have an object as its result, or an error with a code and a message.")
	}
	if err := q.deliver(ctx, rawjson.Text(q.message.ID), answer); err != nil {
		return err
	}
	q.w.WriteHeader(http.StatusAccepted)
	return nil
}

func (q *request) deliver(ctx context.Context, id string, answer clientAnswer) error {
	if asked, err := q.entry("question", id).take(ctx, nil); !asked {
		return err
	}
	return q.entry("answer", id).put(ctx, answer, answerLife)
}

// poll calls look until that reports true or fails, or ctx ends.
func poll(ctx context.Context, look func() (bool, error)) error {
	for wait := firstPoll; ; wait = min(2*wait, lastPoll) {
		if found, err := look(); found || err != nil {
			return err
		}
		if err := parallel.Sleep(ctx, wait); err != nil {
			return err
		}
	}
}
