package mcpclient

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/mark3labs/mcp-go/client/transport"
	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
)

// What a server sends unasked is read here, as bytes, before mcp-go sees it.
// mcp-go would lose the order of a form's fields, give a person 30 seconds to
// fill it in, and on HTTP+SSE drop it. So is a result, which mcp-go would go
// through up to four times.

const (
	// askTimeout is how long a server's request may wait for its answer.
	askTimeout = 10 * time.Minute
	// maxQuestions bounds the requests of a server that wait on one session.
	maxQuestions = 256
	// resultTaken is what mcp-go is given in the place of a result.
	resultTaken = `"taken"`
)

// ignoreRequest keeps mcp-go from answering what [session.receive] does.
func ignoreRequest(context.Context, transport.JSONRPCRequest) (*transport.JSONRPCResponse, error) {
	return nil, nil
}

// receive sees each message of the server, and returns it as mcp-go is to get it.
// via is the request whose response carried it, which on stdio is none. message
// must be the caller's to give away.
func (s *session) receive(via *attempt, message []byte) []byte {
	envelope, result := rawjson.Read(message, "result")
	method := rawjson.Text(envelope.Get("method"))
	if method == "" {
		s.open.answered(message)
		return s.takeResult(envelope, result).Bytes()
	}
	var owner *openRequest
	if via != nil {
		envelope, owner = rawjson.Split(via.redactResult(message)), via.open.Load()
	}
	if id := envelope.Get("id"); id != nil && string(id) != "null" {
		s.onRequest(owner, id, method, envelope.Get("params"))
	} else {
		s.onNotification(owner, method, envelope.Get("params"))
	}
	return message
}

// takeResult hands a result straight to the request that waits for it, and returns
// the rest of its message. Whether that is the answer is still mcp-go's to say.
func (s *session) takeResult(envelope, result rawjson.Object) rawjson.Object {
	id, err := strconv.ParseInt(string(envelope.Get("id")), 10, 64)
	if err != nil || !result.IsObject() {
		return envelope
	}
	waiting, ok := s.results.LoadAndDelete(id)
	if !ok {
		return envelope
	}
	waiting.(chan rawjson.Object) <- result
	return envelope.With("result", json.RawMessage(resultTaken))
}

func (s *session) onNotification(owner *openRequest, method string, params json.RawMessage) {
	switch method {
	case string(mcp.MethodNotificationProgress):
		if r := s.open.get(gjson.GetBytes(params, "progressToken").Int()); r != nil && (owner == nil || owner == r) {
			if extendTimeout(r.ctx); r.hooks.Progress != nil {
				r.hooks.Progress(r.attempt.redactResult(params))
			}
		}
	case string(mcp.MethodNotificationCancelled):
		if withdraw, ok := s.questions.Load(gjson.GetBytes(params, "requestId").Raw); ok {
			withdraw.(context.CancelFunc)()
		}
	case string(mcp.MethodNotificationSubscriptionsAcknowledged):
		if owner == nil {
			owner = s.open.get(gjson.ParseBytes(rawjson.Members(rawjson.Members(params)["_meta"])[mcp.MetaKeySubscriptionID]).Int())
		}
		if owner != nil && owner.acknowledged != nil {
			owner.acknowledged()
		}
	default:
		if method == string(mcp.MethodNotificationToolsListChanged) {
			s.link.tools.Store(nil)
		}
		s.spread(owner, method, params)
	}
}

// spread gives a notification to the listeners that may have it, or else to the
// request that it belongs to.
func (s *session) spread(owner *openRequest, method string, params json.RawMessage) {
	if owner != nil && owner.hooks.Notify != nil && !isChange(method) {
		owner.hooks.Notify(method, params)
		return
	}
	if s.link.listeners.notify(method, params, s.private()) {
		return
	}
	if owner == nil && s.private() {
		owner = s.open.newest()
	}
	if owner != nil && owner.hooks.Notify != nil {
		owner.hooks.Notify(method, params)
	}
}

// onRequest has the server's request answered by whoever it is meant for, and
// answers at once if that is nobody, so that the server is not left waiting.
func (s *session) onRequest(owner *openRequest, id json.RawMessage, method string, params json.RawMessage) {
	if owner == nil && s.link.shared() {
		owner = s.open.sole(relatedTask(params))
	}
	// A request that is only the likeliest one may end before the answer comes.
	ctx, hooks, certain := s.ctx, Hooks{}, owner
	if owner != nil {
		ctx = owner.ctx
	} else if s.private() {
		owner, hooks = s.open.newest(), s.link.listeners.newest()
	}
	if owner != nil {
		params = owner.attempt.redactResult(params)
		if owner.hooks.Ask != nil {
			hooks = owner.hooks
		}
	}
	if s.asking.Add(1) > maxQuestions {
		hooks = Hooks{}
	}

	ctx, withdraw := context.WithTimeout(ctx, askTimeout)
	s.questions.Store(string(id), withdraw)
	s.link.client.spawn(func() {
		defer s.asking.Add(-1)
		defer s.questions.Delete(string(id))
		defer withdraw()
		defer context.AfterFunc(s.ctx, withdraw)()
		if owner != nil {
			defer pauseTimeout(owner.ctx)()
		}
		result, failure := s.answer(ctx, certain, hooks, method, params)
		s.reply(jsonrpc.Response(id, result, failure))
	})
}

func (s *session) answer(ctx context.Context, owner *openRequest, hooks Hooks, method string, params json.RawMessage) (any, *jsonrpc.Error) {
	if method == string(mcp.MethodPing) {
		return struct{}{}, nil
	}
	result, err := hooks.ask(ctx, method, params)
	if err == nil {
		return result, nil
	}
	if refusal, ok := errors.AsType[*jsonrpc.Error](err); ok {
		return nil, refusal
	}
	if owner != nil && ctx.Err() == nil {
		owner.attempt.asked.Store(&method)
	}
	if s.link.shared() && method == string(mcp.MethodElicitationCreate) { // It was told that it may ask.
		return map[string]any{"action": mcp.ElicitationResponseActionDecline}, nil
	}
	return nil, &jsonrpc.Error{Code: mcp.METHOD_NOT_FOUND, Message: fmt.Sprintf("Deputy cannot give the input that %s asks for.", method)}
}

func relatedTask(params json.RawMessage) string {
	return gjson.GetBytes(rawjson.Members(rawjson.Members(params)["_meta"])[mcp.RelatedTaskMetaKey], "taskId").Str
}
