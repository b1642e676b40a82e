package mcpclient

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

const (
	methodTaskResult = "tasks/result"
	// maxRounds bounds how often a server may answer one request by asking for input.
	maxRounds = 16
)

// Describe returns what the grant's server says about itself. The error is an
// [*Error].
func (c *Client) Describe(ctx context.Context, grant broker.Grant) (info Info, err error) {
	if l, _ := c.link(ctx, grant); l != nil && l.silence(grant) != nil {
		if _, err := c.Tools(ctx, grant); err != nil { // That is tried again without holding the caller up.
			return info, err
		}
	}
	err = c.withSession(ctx, grant, func(_ context.Context, s *session) *Error {
		info = s.info
		if s.link.shared() { // Nobody gets its log.
			info.Capabilities = maps.Clone(info.Capabilities)
			delete(info.Capabilities, "logging")
		}
		return nil
	})
	return info, err
}

// Relay sends a peer's request that is no call, such as resources/read, and
// returns its result as it came. The error is an [*Error].
func (c *Client) Relay(ctx context.Context, grant broker.Grant, method string, params map[string]json.RawMessage) (result rawjson.Object, _ error) {
	l, failure := c.link(ctx, grant)
	if failure != nil {
		return result, failure
	}
	ctx, cancel := l.server.bound(ctx)
	defer cancel()
	if method == methodTaskResult {
		defer pauseTimeout(ctx)()
	}
	if result, failure = l.converse(ctx, grant, relayed(method, params)); failure != nil {
		return result, failure
	}
	return result, nil
}

// RelayCall is [Client.Call] for a peer, whose params are those of its
// tools/call. The result has no Text, and may be a task or a request for input
// if the peer's revision has those. raw is its Raw, taken apart.
func (c *Client) RelayCall(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, params map[string]json.RawMessage,
) (result orchestrator.Result, raw rawjson.Object, _ error) {
	l, failure := c.link(ctx, grant)
	if failure != nil {
		return failure.Result(), raw, failure
	}
	r, ok := relayed(string(mcp.MethodToolsCall), params).calling(tool, params["arguments"])
	if !ok {
		return badArguments, raw, nil
	}
	// Only a client of this one revision can ask for a task. For the others, Deputy does.
	awaits := peerOf(ctx).Revision != mcp.ProtocolVersion20251125 && params["task"] == nil &&
		gjson.GetBytes(tool.Definition, "execution.taskSupport").Str == "required"
	if awaits {
		r.params["task"] = struct{}{}
	}

	ctx, cancel := l.server.bound(ctx)
	defer cancel()
	if raw, failure = l.converse(ctx, grant, r); awaits && failure == nil {
		raw, failure = l.awaitTask(ctx, grant, r, raw)
	}
	if failure == nil && !raw.IsObject() {
		failure = notMCP(tool)
	}
	if failure != nil {
		return failure.Result(), raw, failure
	}
	if result = Outcome(raw); result.Status == orchestrator.CallDenied {
		result = readResult(tool, raw)
		return result, raw, &Error{Status: http.StatusForbidden, message: result.Reason}
	}
	return result, raw, nil
}

func relayed(method string, params map[string]json.RawMessage) request {
	r := request{method: mcp.MCPMethod(method), params: make(map[string]any, len(params)), meta: rawjson.Members(params["_meta"])}
	for name, value := range params {
		r.params[name] = value
	}
	delete(r.params, "_meta")
	// These describe the peer's connection, not this one.
	for _, key := range []string{mcp.MetaKeyProtocolVersion, mcp.MetaKeyClientInfo, mcp.MetaKeyClientCapabilities, "progressToken"} {
		delete(r.meta, key)
	}
	switch {
	case r.method == mcp.MethodPromptsGet:
		r.name = rawjson.Text(params["name"])
	case r.method == mcp.MethodResourcesRead:
		r.name = rawjson.Text(params["uri"])
	case strings.HasPrefix(method, "tasks/"):
		r.name = rawjson.Text(params["taskId"])
	}
	return r
}

// converse sends r. If the server asks for input by its result, and the peer's
// revision has no such results, the peer's hooks are asked and r is sent again.
func (l *link) converse(ctx context.Context, grant broker.Grant, r request) (none rawjson.Object, _ *Error) {
	for range maxRounds {
		result, failure := l.request(ctx, grant, r)
		if failure != nil || mcp.IsModernProtocol(peerOf(ctx).Revision) || !wantsInput(result) {
			return result, failure
		}
		questions, answers := rawjson.Members(result.Get("inputRequests")), map[string]json.RawMessage{}
		for _, key := range slices.Sorted(maps.Keys(questions)) {
			if answers[key], failure = l.ask(ctx, rawjson.Members(questions[key])); failure != nil {
				return none, failure
			}
		}
		r.params["inputResponses"] = answers
		if r.params["requestState"] = result.Get("requestState"); result.Get("requestState") == nil {
			delete(r.params, "requestState")
		}
	}
	return none, &Error{Code: mcp.INTERNAL_ERROR, message: "The server " + l.name + " kept asking for more input."}
}

func (l *link) ask(ctx context.Context, question map[string]json.RawMessage) (json.RawMessage, *Error) {
	defer pauseTimeout(ctx)()
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	method := rawjson.Text(question["method"])
	answer, err := hooksOf(ctx).ask(ctx, method, question["params"])
	if err != nil {
		return nil, &Error{Code: mcp.INTERNAL_ERROR, message: "The server " + l.name + " asked for input that the client did not give (" + clip(method) + ")."}
	}
	return answer, nil
}

// awaitTask returns the result of the task that call became, and cancels the
// task if nobody waits for that any more.
func (l *link) awaitTask(ctx context.Context, grant broker.Grant, call request, created rawjson.Object) (rawjson.Object, *Error) {
	id := rawjson.Split(created.Get("task")).Get("taskId")
	if id == nil {
		return created, nil
	}
	defer pauseTimeout(ctx)()
	task := map[string]json.RawMessage{"taskId": id}
	raw, failure := l.request(ctx, grant, relayed(methodTaskResult, task))
	if failure == nil {
		return raw.Without("_meta", mcp.RelatedTaskMetaKey), nil
	}
	if ctx.Err() != nil {
		l.client.spawn(func() {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
			defer cancel()
			_, _ = l.request(ctx, grant, relayed("tasks/cancel", task)) // Cancellation is a request, not a promise.
		})
	}
	failure.MayHaveRun = call.write && (failure.Code == 0 || failure.Status != 0)
	return raw, failure
}
