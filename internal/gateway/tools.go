package gateway

import (
	"context"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

func (q *request) callTool(ctx context.Context) (result rawjson.Object, _ error) {
	rt, err := q.routeByTool(ctx)
	if err != nil {
		return result, err
	}
	outcome, err := rt.runCall(ctx, rt.findListed, func(tool orchestrator.Tool) (outcome orchestrator.Result, err error) {
		outcome, result, err = q.guard.RelayCall(guard.WithHooks(ctx, rt.hooks()), rt.access.Grant, tool, rt.CallID, q.message.Params)
		return outcome, err
	})
	switch {
	case err != nil:
		return rawjson.Object{}, err
	case outcome.Raw == nil:
		return objectOf(map[string]any{"content": []mcp.Content{mcp.NewTextContent(outcome.Reason)}, "isError": true}), nil
	}
	return rt.showURIs(ctx, rt.showResult(ctx, result)), nil
}

func (q *request) routeByTool(ctx context.Context) (*route, error) {
	shown := q.message.Tool
	if !q.merged() {
		return q.routeTo(q.target, shown), nil
	}
	server, name, _ := strings.Cut(shown, separator)
	if q.servers[server] == nil && mayBeShortened(shown) { // The server's own name may have been cut.
		server, name = q.findShortened(ctx, shown)
	}
	if q.servers[server] == nil || name == "" {
		return nil, q.unknownTool()
	}
	rt := q.routeTo(server, name)
	if refusal := q.checkAccess(server); refusal != nil {
		rt.withhold(orchestrator.Tool{Server: server, Name: name}, orchestrator.CallDenied, refusal.Message)
		return nil, refusal
	}
	return rt, nil
}

func (q *request) findShortened(ctx context.Context, shown string) (server, name string) {
	for _, server := range q.reachable() {
		if !strings.HasPrefix(server+separator, shown[:min(keptOfLongName, len(server))]) {
			continue
		}
		rt := q.routeTo(server, "")
		if rt.access, _ = q.authorize(ctx, server, nil); rt.access != nil {
			if tool, ok := rt.lengthen(ctx, shown); ok {
				return server, tool.Name
			}
		}
	}
	return "", ""
}

// lengthen finds the tool whose name was shortened to shown.
func (rt *route) lengthen(ctx context.Context, shown string) (orchestrator.Tool, bool) {
	if rt.merged() && mayBeShortened(shown) {
		tools, _ := rt.guard.Listed(ctx, rt.access.Grant) // Without a list, there is no such tool.
		for _, tool := range tools {
			if rt.showToolName(tool.Name) == shown && !rt.shadowed(tool, tools) {
				return tool, true
			}
		}
	}
	return orchestrator.Tool{}, false
}

func (rt *route) findListed(ctx context.Context) (orchestrator.Tool, error) {
	if tool, ok := rt.lengthen(ctx, rt.message.Tool); ok {
		rt.Name = tool.Name
	}
	tool, listed, failure := rt.lookUp(ctx, rt.Name)
	if failure != nil {
		return tool, rt.noToolList(tool, failure)
	}
	if !listed && rt.guard.Offers(rt.server, rt.Name) { // One that is not offered is refused, and recorded, by the guard.
		return tool, rt.unknownTool()
	}
	return tool, nil
}

func (q *request) unknownTool() error {
	return invalidParams("There is no tool named %.128q.", q.message.Tool)
}
