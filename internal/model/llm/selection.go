package llm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/orchestrator"
)

const (
	selectFunction = "select_tools"
	// descriptionLength bounds what the router reads of a tool's description.
	descriptionLength = 300
)

const selectRules = `Choose the tools that an assistant needs to make the changes that the user's request asks for. Do not answer it.
%s {"tools": ["..."]}
- Choose each tool that the request calls for, and no other. A request that only reads or asks needs none.
- Earlier messages only show what the request refers to. If it confirms, corrects or continues one, choose that one's tools.

Tools:`

// SelectTools asks the router's model which writes the user's words call for. It
// is an [orchestrator.Orchestrator.SelectTools].
func (c *Client) SelectTools(ctx context.Context, q orchestrator.ToolQuestion) ([]string, orchestrator.Usage, error) {
	if len(q.Tools) == 0 || len(q.Messages) == 0 {
		return nil, orchestrator.Usage{}, nil
	}
	names := make([]string, len(q.Tools))
	for i, tool := range q.Tools {
		names[i] = tool.Name
	}
	schema := json.RawMessage(`{"type":"object","properties":{"tools":{"type":"array","items":{"type":"string","enum":` +
		string(rawjson.Of(names)) + `}}},"required":["tools"],"additionalProperties":false}`)

	picked, usage, err := ask(ctx, c, question[[]string]{
		function: orchestrator.Tool{Name: selectFunction, Description: "Choose the tools that the request calls for.", InputSchema: schema},
		schema:   func() json.RawMessage { return schema },
		reminder: func() string {
			return "\n\n" + `[Route that request. Reply with only a JSON object whose "tools" lists the names of the tools that it calls for.]`
		},
		prompt: func(way Way) (string, []orchestrator.Message) { return selectPrompt(way, q) },
		read:   func(_ Way, answers []string) ([]string, bool) { return readSelection(names, answers) },
	})
	if errors.Is(err, errUnusable) {
		err = c.failure(CodeNoRoute, "The model %q did not choose tools, by a function call or by a JSON schema. Set {section}.%s to a model that can.",
			c.router.name, c.router.setting)
	}
	return picked, usage, err
}

func selectPrompt(way Way, q orchestrator.ToolQuestion) (string, []orchestrator.Message) {
	how := "Call select_tools once, or else reply with only its arguments:"
	if way == BySchema {
		how = "Reply with one line of JSON:"
	}
	var system strings.Builder
	fmt.Fprintf(&system, selectRules, how)
	for _, tool := range q.Tools {
		fmt.Fprintf(&system, "\n- %s: %s", tool.Name, bounded.Line(tool.Description, descriptionLength))
	}
	return withRequest(&system, q.Messages)
}

// readSelection joins the answers, as some models make one call for each tool. It
// does not take one that names tools and none that exists.
func readSelection(offered, answers []string) (picked []string, usable bool) {
	named := false
	for _, answer := range answers {
		tools, found := findList(answer, "tools")
		usable, named = usable || found, named || len(tools) > 0
		for _, tool := range tools {
			if name := withoutNamespace(tool.Str); tool.Type == gjson.String && slices.Contains(offered, name) {
				picked = append(picked, name)
			}
		}
	}
	return picked, usable && (!named || picked != nil)
}
