package gateway

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

// Who is shown a tool is judged anew for each request. Only how a definition is
// read and written is remembered, which is the same for every caller.

// maxFormBytes bounds the definitions whose forms are remembered.
const maxFormBytes = 8 << 20

// toolForm is all that a tool's form depends on, besides its definition and the settings.
type toolForm struct {
	server string
	// proxied is set for a list that is passed on, and merged at /mcp.
	proxied, merged bool
	// modern is set since 2026-07-28, and awaited if Deputy waits for tasks in the client's place.
	modern, awaited bool
}

// formedTool is a tool, and the definition that a client gets. That is nil if it gets none.
type formedTool struct {
	tool  orchestrator.Tool
	shown json.RawMessage
}

// filterTools returns a page of tools without those that the caller is not shown.
func (rt *route) filterTools(page rawjson.Object) rawjson.Object {
	trusted := rt.guard.Trusted(rt.r.Context(), rt.access.Grant)
	form := toolForm{server: rt.server, proxied: true, modern: rt.modern()}
	page = page.Edit(func(definition json.RawMessage) json.RawMessage {
		formed := rt.forms.Get(form, definition, func(definition []byte) *formedTool {
			tool, err := rt.guard.ReadTool(rt.server, definition)
			if err != nil {
				return &formedTool{}
			}
			return &formedTool{tool, rt.fitTool(definition)}
		})
		if formed.shown == nil || !trusted(formed.tool) || !rt.lists(rt.access, formed.tool) {
			return nil
		}
		return formed.shown
	}, "tools", rawjson.Each)
	// The list now depends on who asked.
	return page.Edit(rawjson.Rewrite(func(string) string { return string(mcp.CacheScopePrivate) }), "cacheScope")
}

func (q *request) listTools(ctx context.Context) (rawjson.Object, error) {
	tools, err := q.gather(ctx, func(ctx context.Context, rt *route) (definitions []json.RawMessage, err error) {
		revision := rt.revision()
		form := toolForm{server: rt.server, merged: rt.merged(), modern: rt.modern(), awaited: revision != "" && revision != mcp.ProtocolVersion20251125}
		tools, err := q.guard.Listed(ctx, rt.access.Grant)
		for _, tool := range tools {
			if !rt.lists(rt.access, tool) || rt.shadowed(tool, tools) {
				continue
			}
			formed := rt.forms.Get(form, tool.Definition, func([]byte) *formedTool { return &formedTool{shown: rt.showTool(tool, form)} })
			if formed.shown != nil {
				definitions = append(definitions, formed.shown)
			}
		}
		return definitions, err
	})
	return empty.With("tools", tools), err
}

// showTool returns a tool's definition as the gateway lists it, or nil if it has no such form.
func (rt *route) showTool(tool orchestrator.Tool, form toolForm) json.RawMessage {
	definition := rawjson.Split(tool.Definition).With("name", rawjson.Of(rt.showToolName(tool.Name)))
	if tool.InputSchema == nil {
		definition = definition.With("inputSchema", empty.Bytes())
	}
	if form.awaited {
		definition = definition.Without("execution")
	}
	return rt.fitTool(rt.showApp(definition).Bytes())
}

// shadowed reports whether a tool's shortened name is another's whole one.
func (rt *route) shadowed(tool orchestrator.Tool, tools []orchestrator.Tool) bool {
	shown := rt.showToolName(tool.Name)
	return shown != rt.showName(tool.Name) && slices.ContainsFunc(tools, func(other orchestrator.Tool) bool { return rt.showName(other.Name) == shown })
}
