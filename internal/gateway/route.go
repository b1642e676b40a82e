package gateway

import (
	"context"
	"encoding/json"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
)

// route is a request's way to one server and back. Whether the request is
// proxied or relayed, what it may name and what it is shown is decided here.
type route struct {
	*request
	sent
	server string
	// index is the server's place among those that the request goes to.
	index  int
	access *access
}

// sent is what must be known of a request to read its answer, which may come
// on another stream.
type sent struct {
	Method string
	ID     json.RawMessage `json:",omitempty"`
	// Name is the tool, prompt or resource, as the server knows it.
	Name string `json:",omitempty"`
	// CallID and Scopes are those of a call.
	CallID string   `json:",omitempty"`
	Scopes []string `json:",omitempty"`
	// Task is the one that the request names.
	Task task `json:",omitzero"`
}

func (q *request) routeTo(server, name string) *route {
	return &route{request: q, server: server, sent: sent{Method: q.message.Method, ID: q.message.ID, Name: name}}
}

// setParam changes the message that the server gets. The others stay byte for byte.
func (q *request) setParam(name string, value json.RawMessage) {
	if string(q.message.Params[name]) != string(value) {
		q.message.Params[name] = value
		q.body = rawjson.Edit(q.body, func(json.RawMessage) json.RawMessage { return value }, "params", name)
	}
}

// open gets the credential for a request that is no call, and checks the
// handles that it names.
func (rt *route) open(ctx context.Context) (err error) {
	if err := rt.openHandles(ctx); err != nil {
		return err
	}
	rt.access, err = rt.authorize(ctx, rt.server, rt.scopesNeeded())
	return err
}

// showResult returns a server's result as the caller gets it, and notes the
// handles in it as theirs.
func (rt *route) showResult(ctx context.Context, result rawjson.Object) rawjson.Object {
	rt.keepHandles(ctx, result)
	switch created := guard.NewTask(result); {
	case rt.Method == methodListTasks:
		result = result.Edit(func(state json.RawMessage) json.RawMessage { return rt.showTask(ctx, state) }, "tasks", rawjson.Each)
	case rt.Task.ID != "":
		result = rt.showTaskAnswer(ctx, result)
	case created.IsObject() && rt.CallID != "":
		result = rt.showNewTask(ctx, result, created)
	}
	result, _ = rt.showRelatedTask(ctx, result)
	if rt.Method == methodCall || rt.Method == methodTaskResult {
		result = rt.fitCallResult(result)
	}
	return result
}

// showParams is [route.showResult] for a server's notification or request. It
// reports false for one that is about somebody else's task.
func (rt *route) showParams(ctx context.Context, method string, params json.RawMessage) (json.RawMessage, bool) {
	switch method {
	case "notifications/tasks/status", "notifications/tasks":
		if params = rt.showTask(ctx, params); params == nil {
			return nil, false
		}
	case string(mcp.MethodNotificationSubscriptionsAcknowledged):
		params = rawjson.Edit(params, func(id json.RawMessage) json.RawMessage {
			if t, ok := rt.ownTask(ctx, rawjson.Text(id)); ok {
				return rawjson.Of(t.Handle)
			}
			return nil
		}, "notifications", "taskIds", rawjson.Each)
	}
	shown, own := rt.showRelatedTask(ctx, rawjson.Split(params))
	return shown.Bytes(), own
}
