package mcpclient

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

// Call runs a tool that the guard has judged, with arguments passed on digit for
// digit. Ending ctx cancels the request at the server.
//
// A write is sent again only after an answer which proves that it did not run.
// If it was sent and no clear answer came, its status is CallUnknown.
// The error is the [*Error] behind a failed request.
func (c *Client) Call(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, arguments json.RawMessage) (orchestrator.Result, error) {
	return c.call(ctx, grant, tool, arguments, map[string]any{}, false)
}

// CallRound is [Client.Call] for a caller that can ask its user. answers and state
// are what the round before asked for. If the server needs more, the status is
// [CallInputRequired], with its result in Raw or with an error for [RequiredVisits].
func (c *Client) CallRound(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, arguments json.RawMessage,
	answers map[string]json.RawMessage, state json.RawMessage,
) (orchestrator.Result, error) {
	params := map[string]any{}
	if len(answers) > 0 {
		params["inputResponses"] = answers
	}
	if state != nil {
		params["requestState"] = state
	}
	return c.call(ctx, grant, tool, arguments, params, true)
}

// RequiredVisits returns the questions of a server that refused a call until its
// user has been to some pages (revision 2025-11-25).
func RequiredVisits(refusal *Error) (questions []json.RawMessage) {
	if refusal.Code == mcp.URL_ELICITATION_REQUIRED && !refusal.MayHaveRun {
		for _, question := range gjson.GetBytes(rawjson.Of(refusal.Data), "elicitations").Array() {
			questions = append(questions, json.RawMessage(question.Raw))
		}
	}
	return questions
}

func (c *Client) call(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, arguments json.RawMessage, params map[string]any, inRounds bool) (orchestrator.Result, error) {
	l, failure := c.link(ctx, grant)
	if failure != nil {
		return failure.Result(), failure
	}
	r, ok := request{params: params}.calling(tool, arguments)
	if !ok {
		return badArguments, nil
	}

	ctx, cancel := l.server.bound(ctx)
	defer cancel()
	raw, failure := l.request(ctx, grant, r)
	for round := 1; !inRounds && failure == nil && round < maxRounds && onlyWantsRepeating(raw); round++ {
		r.params["requestState"] = raw.Get("requestState")
		raw, failure = l.request(ctx, grant, r)
	}
	switch {
	case failure != nil && inRounds && RequiredVisits(failure) != nil:
		return orchestrator.Result{Status: CallInputRequired, Reason: needsInput}, failure
	case failure != nil:
		return failure.Result(), failure
	case inRounds && wantsInput(raw):
		return orchestrator.Result{Status: CallInputRequired, Reason: needsInput, Raw: raw.Bytes()}, nil
	}
	result := readResult(tool, raw)
	if result.Status == orchestrator.CallDenied {
		return result, &Error{Status: http.StatusForbidden, message: result.Reason}
	}
	return result, nil
}

// onlyWantsRepeating reports whether a result asks for nothing but its state to be sent back.
func onlyWantsRepeating(result rawjson.Object) bool {
	return wantsInput(result) && result.Get("requestState") != nil && len(rawjson.Members(result.Get("inputRequests"))) == 0
}

var badArguments = orchestrator.Result{Status: orchestrator.CallError, Reason: "The arguments are not a JSON object."}

// calling makes r a call of tool. It reports false for arguments that are no object.
func (r request) calling(tool orchestrator.Tool, arguments json.RawMessage) (request, bool) {
	if arguments = bytes.TrimSpace(arguments); len(arguments) == 0 || string(arguments) == "null" {
		arguments = json.RawMessage("{}")
	}
	if arguments[0] != '{' || !json.Valid(arguments) {
		return r, false
	}
	r.method, r.name, r.header, r.write = mcp.MethodToolsCall, tool.Name, argumentHeaders(tool, arguments), !tool.ReadOnly
	r.params["name"], r.params["arguments"] = tool.Name, arguments
	return r, true
}

// Result returns the end of a tool call that failed with e.
func (e *Error) Result() orchestrator.Result {
	switch {
	case e.MayHaveRun:
		return orchestrator.Result{Status: orchestrator.CallUnknown, Reason: e.message + mayHaveRun}
	case e.Grant != nil && e.Grant.ConnectURL != "":
		return orchestrator.Result{Status: orchestrator.CallDenied, Reason: e.message, Unconnected: e.Grant}
	case e.Denied():
		return orchestrator.Result{Status: orchestrator.CallDenied, Reason: e.message, MissingScopes: e.MissingScopes}
	}
	return orchestrator.Result{Status: orchestrator.CallError, Reason: e.message}
}

const mayHaveRun = " The change may or may not have been made, so check before trying again."
