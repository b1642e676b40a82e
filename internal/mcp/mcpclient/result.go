package mcpclient

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

// metaDenied is in the _meta of an error result whose tool refused its caller.
const metaDenied = "deputy/denied"

// block is any kind of content.
type block struct {
	Type     string `json:"type"`
	Text     string `json:"text"`
	MIMEType string `json:"mimeType"`
	Name     string `json:"name"`
	URI      string `json:"uri"`
	Data     string `json:"data"`
	Blob     string `json:"blob"`
	Resource *block `json:"resource"`
}

func readResult(tool orchestrator.Tool, object rawjson.Object) orchestrator.Result {
	raw := object.Bytes()
	var answer *struct {
		Content       []block         `json:"content"`
		Structured    json.RawMessage `json:"structuredContent"`
		IsError       bool            `json:"isError"`
		ResultType    mcp.ResultType  `json:"resultType"`
		Meta          json.RawMessage `json:"_meta"`
		InputRequests map[string]struct {
			Method string `json:"method"`
		} `json:"inputRequests"`
	}
	if json.Unmarshal(raw, &answer) != nil || answer == nil {
		return notMCP(tool).Result()
	}
	if answer.ResultType == mcp.ResultTypeInputRequired {
		var methods []string
		for _, asked := range answer.InputRequests {
			methods = append(methods, asked.Method)
		}
		slices.Sort(methods)
		what := describeAsk(cmp.Or(strings.Join(slices.Compact(methods), ", "), "another round of the call"))
		return orchestrator.Result{Status: orchestrator.CallError, Reason: sentence("The server " + tool.Server + " " + what)}
	}

	result := orchestrator.Result{Status: orchestrator.CallOK, Raw: raw}
	texts, room := make([]string, len(answer.Content)), maxImageBytes
	for i, b := range answer.Content {
		texts[i] = b.text()
		if image, ok := b.image(room); ok && len(result.Images) < maxImages {
			result.Images, room = append(result.Images, image), room-len(image.Data)
			texts[i] = placeholder("image", image.MediaType)
		}
	}
	result.Text = strings.Join(texts, "\n")
	if string(answer.Structured) != "null" {
		result.Structured = answer.Structured
	}
	if answer.IsError {
		result.Status = orchestrator.CallError
		result.Reason = cmp.Or(clip(result.Text), "The tool reported an error.")
		if gjson.GetBytes(answer.Meta, metaDenied).Type == gjson.True {
			result.Status, result.Reason = orchestrator.CallDenied, sentence("The server "+tool.Server+" refused: "+result.Reason)
		}
	}
	sayOnce(&result, answer.Content, object.Get("content"))
	return result
}

func notMCP(tool orchestrator.Tool) *Error {
	return &Error{Code: mcp.INTERNAL_ERROR, MayHaveRun: !tool.ReadOnly, message: fmt.Sprintf("The server %s gave a result that is not MCP.", tool.Server)}
}

// text returns the block's text, or a short placeholder for what is not text.
func (b block) text() string {
	switch {
	case b.Type == "text":
		return b.Text
	case b.Type == "resource_link":
		return placeholder("link", b.Name, b.URI)
	case b.Resource != nil && b.Resource.Text != "":
		return b.Resource.Text
	case b.Resource != nil:
		return placeholder("file", b.Resource.URI, b.Resource.MIMEType, "not shown")
	}
	return placeholder(cmp.Or(b.Type, "content"), b.MIMEType, "not shown")
}

func placeholder(kind string, details ...string) string {
	details = slices.DeleteFunc(details, func(detail string) bool { return detail == "" })
	return "[" + clip(kind+": "+strings.Join(details, ", ")) + "]"
}
