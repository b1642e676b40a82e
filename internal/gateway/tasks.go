package gateway

import (
	"context"
	"encoding/json"
	"time"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

const (
	methodListTasks  = "tasks/list"
	methodTaskResult = "tasks/result"
	// taskLife is how long a task stays in its owner's lists and notifications.
	// Its handle works for as long as the server has the task.
	taskLife = 7 * 24 * time.Hour
)

// namesTask has the methods whose taskId says what they are about.
var namesTask = map[string]bool{"tasks/get": true, methodTaskResult: true, "tasks/update": true, "tasks/cancel": true}

// task is a call that goes on at a server. Its client knows it by Handle, which
// is the other fields, sealed to the user and agent that made the call.
type task struct {
	Handle string   `json:"h,omitempty"`
	Server string   `json:"s"`
	ID     string   `json:"i"`
	CallID string   `json:"c"`
	Scopes []string `json:"o,omitempty"`
}

func (q *request) openTask(handle string) (t task, ok bool) {
	ok = q.handles.OpenJSON(handle, q.owner(), &t) == nil
	t.Handle = handle
	return t, ok
}

// openTasks puts the server's own id wherever the message names a task.
func (rt *route) openTasks() (err error) {
	open := func(handle json.RawMessage) json.RawMessage {
		t, ok := rt.openTask(rawjson.Text(handle))
		if !ok || t.Server != rt.server {
			err = notYours("task")
			return handle
		}
		return rawjson.Of(t.ID)
	}
	params := rt.message.Params
	switch {
	case rt.Method == "" || rt.ID == nil && !known(rt.Method):
		// These may also be about a task of the client's own, whose id stays.
		for _, part := range []string{"result", "params"} {
			rt.body = rawjson.Edit(rt.body, open, part, "_meta", mcp.RelatedTaskMetaKey, "taskId")
		}
		return nil
	case namesTask[rt.Method]:
		rt.Task, _ = rt.openTask(rawjson.Text(params["taskId"]))
		rt.setParam("taskId", open(params["taskId"]))
	case rt.Method == methodListen:
		rt.setParam("notifications", rawjson.Edit(params["notifications"], open, "taskIds", rawjson.Each))
	}
	rt.setParam("_meta", rawjson.Edit(params["_meta"], open, mcp.RelatedTaskMetaKey, "taskId"))
	return err
}

// showNewTask makes the task that a call became the caller's.
func (rt *route) showNewTask(ctx context.Context, result, created rawjson.Object) rawjson.Object {
	t := task{Server: rt.server, ID: handleIn(created.Get("taskId")), CallID: rt.CallID, Scopes: rt.Scopes}
	t.Handle = rt.handles.SealJSON(t, rt.owner())
	rt.entry("task", rt.server, t.ID).remember(ctx, t, taskLife)
	rt.Task = t
	return result.Edit(t.rename, "taskId").Edit(t.rename, "task", "taskId")
}

func (t task) rename(json.RawMessage) json.RawMessage { return rawjson.Of(t.Handle) }

// ownTask finds one of the caller's tasks by the server's id for it.
func (rt *route) ownTask(ctx context.Context, id string) (t task, ok bool) {
	if id == rt.Task.ID {
		return rt.Task, id != ""
	}
	ok, _ = rt.entry("task", rt.server, id).get(ctx, &t) // One that cannot be looked up is not shown.
	return t, ok
}

// showTask returns the state of a task under its handle, or nil if it is not the caller's.
func (rt *route) showTask(ctx context.Context, state json.RawMessage) json.RawMessage {
	members := rawjson.Members(state)
	t, ok := rt.ownTask(ctx, handleIn(members["taskId"]))
	if !ok {
		return nil
	}
	if end, ended := endOf(members); ended {
		rt.guard.Settle(ctx, t.CallID, end)
	}
	return rawjson.Edit(state, t.rename, "taskId")
}

// showTaskAnswer is for the result of a request that named a task.
func (rt *route) showTaskAnswer(ctx context.Context, result rawjson.Object) rawjson.Object {
	if rt.Method == methodTaskResult {
		rt.guard.Settle(ctx, rt.Task.CallID, guard.Outcome(result))
	} else if shown := rt.showTask(ctx, result.Bytes()); shown != nil { // An acknowledgement has no id.
		return rawjson.Split(shown)
	}
	return result
}

// sawError is told the code of a server's error. For a task's result that is
// the call's own error, unless it says that there is no such task.
func (rt *route) sawError(ctx context.Context, code int) {
	if rt.Method == methodTaskResult && code != 0 && code != mcp.INVALID_PARAMS && code != mcp.METHOD_NOT_FOUND {
		rt.guard.Settle(ctx, rt.Task.CallID, orchestrator.Result{Status: orchestrator.CallError})
	}
}

func endOf(state map[string]json.RawMessage) (end orchestrator.Result, ended bool) {
	switch rawjson.Text(state["status"]) {
	case "completed":
		return guard.Outcome(rawjson.Split(state["result"])), true
	case "failed":
		return orchestrator.Result{Status: orchestrator.CallError}, true
	case "cancelled":
		return orchestrator.Result{Status: guard.CallCancelled, Reason: "The task was cancelled, and may have run in part."}, true
	}
	return end, false
}

// showRelatedTask renames the task that a result or params say they belong to,
// and reports whether that is none or the caller's.
func (rt *route) showRelatedTask(ctx context.Context, value rawjson.Object) (shown rawjson.Object, own bool) {
	own = true
	shown = value.Edit(func(id json.RawMessage) json.RawMessage {
		t, ok := rt.ownTask(ctx, handleIn(id))
		if own = ok; !ok {
			return id
		}
		return t.rename(id)
	}, "_meta", mcp.RelatedTaskMetaKey, "taskId")
	return shown, own
}
