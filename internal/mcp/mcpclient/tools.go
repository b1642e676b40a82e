package mcpclient

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/broker"
	"example.com/deputy/internal/platform/wildcard"
	"example.com/deputy/orchestrator"
)

// relistAfter is the least age of a list that is fetched again because a caller
// named a tool that is not in it.
const relistAfter = time.Second

// Tools returns the tools that the server lists for the grant's user and that
// its settings let through. The slice is shared: do not change its elements.
// The error is an [*Error].
func (c *Client) Tools(ctx context.Context, grant broker.Grant) ([]orchestrator.Tool, error) {
	return c.ToolsSince(ctx, grant, time.Time{})
}

// ToolsSince is [Client.Tools] with a list that was not fetched before since.
func (c *Client) ToolsSince(ctx context.Context, grant broker.Grant, since time.Time) ([]orchestrator.Tool, error) {
	return c.tools(ctx, grant, min(c.options.ToolsTTL, time.Since(since)))
}

// FreshTools is [Client.Tools] with a list that the server was asked for after
// this call began.
func (c *Client) FreshTools(ctx context.Context, grant broker.Grant) ([]orchestrator.Tool, error) {
	return c.tools(ctx, grant, 0)
}

func (c *Client) tools(ctx context.Context, grant broker.Grant, maxAge time.Duration) ([]orchestrator.Tool, error) {
	list, failure := c.toolList(ctx, grant, freshness{time.Now(), maxAge})
	if failure != nil {
		return nil, failure
	}
	return list.tools, nil
}

// Tool finds one of [Client.Tools], even if the server has added it since the
// list was cached. If it is not listed, or on an error, the tool returned is
// what the settings alone say of that name: a destructive write, by default.
func (c *Client) Tool(ctx context.Context, grant broker.Grant, name string) (tool orchestrator.Tool, listed bool, err error) {
	came := time.Now()
	for _, maxAge := range []time.Duration{c.options.ToolsTTL, relistAfter} {
		list, failure := c.toolList(ctx, grant, freshness{came, maxAge})
		if failure != nil {
			err = failure
			break
		}
		if i, ok := list.byName[name]; ok {
			return list.tools[i], true, nil
		}
	}
	server, known := c.servers[grant.Server]
	readOnly := known && wildcard.MatchAny(server.ReadOnlyTools, name)
	return orchestrator.Tool{Server: grant.Server, Name: name, ReadOnly: readOnly, Destructive: !readOnly}, false, err
}

// Unmatched has a sentence for each entry of a server's three lists of tools that
// matches none that it lists for the grant's user. The error is an [*Error].
func (c *Client) Unmatched(ctx context.Context, grant broker.Grant) ([]string, error) {
	list, failure := c.toolList(ctx, grant, freshness{time.Now(), c.options.ToolsTTL})
	if failure != nil {
		return nil, failure
	}
	return list.unmatched, nil
}

// Offers reports whether a server's allow and deny lists let a tool through.
func (c *Client) Offers(server, tool string) bool {
	s, ok := c.servers[server]
	return ok && s.offers(tool)
}

// ReadTool reads one entry of a server's tool list in the light of its settings.
func (c *Client) ReadTool(server string, definition json.RawMessage) (orchestrator.Tool, error) {
	settings, ok := c.servers[server]
	if !ok {
		return orchestrator.Tool{}, fmt.Errorf("there is no server named %q", server)
	}
	var listed struct {
		Name        string          `json:"name"`
		Title       string          `json:"title"`
		Description string          `json:"description"`
		InputSchema json.RawMessage `json:"inputSchema"`
		Annotations struct {
			Title       string `json:"title"`
			ReadOnly    bool   `json:"readOnlyHint"`
			Destructive *bool  `json:"destructiveHint"`
		} `json:"annotations"`
		Meta struct {
			Scopes []string `json:"deputy/scopes"`
			Roles  []string `json:"deputy/roles"`
		} `json:"_meta"`
	}
	err := json.Unmarshal(definition, &listed)
	hints := listed.Annotations
	readOnly := hints.ReadOnly || wildcard.MatchAny(settings.ReadOnlyTools, listed.Name)
	tool := orchestrator.Tool{
		Server:      server,
		Name:        listed.Name,
		Title:       cmp.Or(listed.Title, hints.Title),
		Description: listed.Description,
		InputSchema: listed.InputSchema,
		ReadOnly:    readOnly,
		Destructive: !readOnly && (hints.Destructive == nil || *hints.Destructive),
		Scopes:      listed.Meta.Scopes,
		Roles:       listed.Meta.Roles,
		Definition:  definition,
	}
	switch {
	case err != nil:
		return tool, protocolError("a field has the wrong type")
	case tool.Name == "":
		return tool, protocolError("it has no name")
	case settings.Transport == transportHTTP && Mirroring(tool) != nil:
		return tool, mcp.ValidateParamHeaderAnnotations(Mirroring(tool))
	}
	return tool, nil
}
