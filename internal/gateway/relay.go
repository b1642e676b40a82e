package gateway

import (
	"context"
	"errors"
	"slices"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
)

// pass relays a request that is no call to its one server.
func (rt *route) pass(ctx context.Context) (rawjson.Object, error) {
	if err := rt.open(ctx); err != nil {
		return empty, err
	}
	result, err := rt.relay.Relay(guard.WithHooks(ctx, rt.hooks()), rt.access.Grant, rt.Method, rt.message.Params)
	if failure, failed := errors.AsType[*guard.ServerError](err); failed && failure.Status == 0 {
		rt.sawError(ctx, failure.Code)
	}
	if err != nil {
		return empty, rt.translate(rt.access, err)
	}
	if !result.IsObject() {
		return empty, &jsonrpc.Error{Code: mcp.INTERNAL_ERROR, Message: "The server " + rt.server + " gave a result that is not MCP."}
	}
	return rt.showURIs(ctx, rt.showResult(ctx, result)), nil
}

// passNamed is pass for a request whose params name, at path, what find leads from.
func (q *request) passNamed(ctx context.Context, find func(string) (*route, error), param string, path ...string) (rawjson.Object, error) {
	var rt *route
	var err error = invalidParams("The params of %s must have %s.", q.message.Method, param)
	q.setParam(param, rawjson.EditText(q.message.Params[param], func(shown string) string {
		if rt, err = find(shown); err != nil {
			return shown
		}
		return rt.Name
	}, path...))
	if err != nil {
		return empty, err
	}
	return rt.pass(ctx)
}

func (q *request) getPrompt(ctx context.Context) (rawjson.Object, error) {
	return q.passNamed(ctx, q.routeByName, "name")
}

func (q *request) readResource(ctx context.Context) (rawjson.Object, error) {
	return q.passNamed(ctx, q.routeByURI, "uri")
}

func (q *request) complete(ctx context.Context) (result rawjson.Object, err error) {
	if gjson.GetBytes(q.message.Params["ref"], "type").Str == "ref/resource" {
		result, err = q.passNamed(ctx, q.routeByURI, "ref", "uri")
	} else {
		result, err = q.passNamed(ctx, q.routeByName, "ref", "name")
	}
	// It may be for another server's sake that /mcp offers completions.
	if failure, failed := errors.AsType[*jsonrpc.Error](err); failed && failure.Code == mcp.METHOD_NOT_FOUND && q.merged() {
		return rawjson.Split([]byte(`{"completion":{"values":[]}}`)), nil
	}
	return result, err
}

func (q *request) aboutTask(ctx context.Context) (rawjson.Object, error) {
	t, ok := q.openTask(rawjson.Text(q.message.Params["taskId"]))
	if !ok || !q.merged() && t.Server != q.target {
		return empty, notYours("task")
	}
	rt, err := q.checkedRoute(t.Server, "")
	if err != nil {
		return empty, err
	}
	return rt.pass(ctx)
}

// subscribe is for resources/unsubscribe too.
func (q *request) subscribe(ctx context.Context) (rawjson.Object, error) {
	rt, err := q.routeByURI(rawjson.Text(q.message.Params["uri"]))
	if err == nil {
		err = rt.open(ctx)
	}
	if err != nil {
		return empty, err
	}
	change := q.relay.Unsubscribe
	if rt.Method == string(mcp.MethodResourcesSubscribe) {
		change = q.relay.Subscribe
	}
	return empty, q.translate(rt.access, change(ctx, rt.access.Grant, q.peer().ID, rt.Name))
}

// logLevels are in order of severity.
var logLevels = []string{"debug", "info", "notice", "warning", "error", "critical", "alert", "emergency"}

func (q *request) setLogLevel(ctx context.Context) (rawjson.Object, error) {
	level := rawjson.Text(q.message.Params["level"])
	if !slices.Contains(logLevels, level) {
		return empty, invalidParams("%.64q is not a log level.", level)
	}
	failures := q.eachServer(ctx, func(ctx context.Context, rt *route) error { return q.relay.SetLogLevel(ctx, rt.access.Grant, level) })
	if !q.merged() {
		return empty, failures[0]
	}
	return empty, nil
}
