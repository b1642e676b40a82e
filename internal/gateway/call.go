package gateway

import (
	"context"
	"errors"
	"slices"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/orchestrator"
)

// runCall is the way of every call, at either address. find looks the tool up,
// and send hands the guard the message's arguments, which it judges and sends.
func (rt *route) runCall(ctx context.Context,
	find func(context.Context) (orchestrator.Tool, error), send func(orchestrator.Tool) (orchestrator.Result, error),
) (result orchestrator.Result, err error) {
	ctx, rt.CallID = guard.WithCall(ctx)
	// A server may list a tool only to a token that could call it.
	if rt.access, err = rt.authorize(ctx, rt.server, nil); err != nil {
		return result, err
	}
	tool, err := find(ctx)
	if err != nil {
		return result, err
	}
	rt.Name = tool.Name
	if err := rt.admitCall(tool); err != nil {
		return result, err
	}
	if err := rt.checkParamHeaders(tool); err != nil {
		return result, err
	}
	if err := rt.openHandles(ctx); err != nil {
		return result, err
	}
	if err := rt.narrowTo(ctx, tool); err != nil {
		return result, err
	}

	if answers := rt.message.Params["inputResponses"]; answers != nil {
		rt.setParam("inputResponses", rawjson.Without(answers, pageKey)) // The server did not ask for it.
	}
	rt.Scopes = rt.access.Requested
	if rt.message.Params["inputResponses"] != nil || rt.message.Params["requestState"] != nil {
		if _, err = rt.round().take(ctx, &rt.CallID); err != nil {
			return result, err
		}
	}
	if result, err = send(tool); result.Status == guard.CallInputRequired {
		rt.round().remember(ctx, rt.CallID, handleLife)
	}
	return result, rt.translate(rt.access, err)
}

// round holds the id of a call that asked for input, for its next round to take.
func (rt *route) round() entry {
	return rt.entry("round", rt.server, rt.Name, string(rt.message.Params["arguments"]))
}

// lookUp finds a tool in the list that Deputy's own session gets for the caller.
func (rt *route) lookUp(ctx context.Context, name string) (tool orchestrator.Tool, listed bool, failure *guard.ServerError) {
	tool, listed, err := rt.guard.Tool(ctx, rt.access.Grant, name)
	failure, _ = errors.AsType[*guard.ServerError](err)
	return tool, listed, failure
}

// checkParamHeaders refuses a call whose Mcp-Param headers say something other
// than its arguments, since a proxy may have acted on them. Before 2026-07-28
// they may be left out.
func (rt *route) checkParamHeaders(tool orchestrator.Tool) error {
	mirroring := guard.Mirroring(tool)
	if mirroring == nil {
		return nil
	}
	params := rawjson.With(nil, "arguments", rawjson.Of(rawjson.Members(rt.message.Params["arguments"])))
	for _, binding := range mcp.ExtractParamHeaderBindings(mirroring) {
		values := slices.Compact(slices.Clone(rt.r.Header.Values(binding.HeaderName())))
		if len(values) == 0 && !rt.modern() {
			continue
		}
		if len(values) > 1 {
			return jsonrpc.Refuse(mcp.HEADER_MISMATCH, "The %s header has more than one value.", binding.HeaderName())
		}
		lookup := func(name string) (string, bool) { return rt.r.Header.Get(name), len(values) > 0 }
		if err := mcp.ValidateParamHeadersWithBindings(lookup, []mcp.ParamHeaderBinding{binding}, params); err != nil {
			return jsonrpc.Refuse(mcp.HEADER_MISMATCH, "%s", apierr.Sentence(err))
		}
	}
	return nil
}
