package chat

import (
	"encoding/json"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
)

// The fields in which reasoning comes, and goes back.
const (
	fieldReasoningContent = "reasoning_content" // DeepSeek
	fieldReasoning        = "reasoning"         // Ollama, OpenRouter, vLLM
	fieldNone             = "none"              // it came inside the content
)

// carried is what a provider wants back with a call. It is the JSON in
// the call's Extra.
type carried struct {
	// Content holds Gemini's thought signature.
	Content        json.RawMessage `json:"extra_content,omitempty"`
	ReasoningField string          `json:"reasoning_field,omitempty"`
	// Details are OpenRouter's signed or encrypted reasoning blocks.
	Details []map[string]any `json:"reasoning_details,omitempty"`
}

// encode returns nil if nothing is carried.
func (c carried) encode() json.RawMessage {
	if len(c.Content) == 0 && c.ReasoningField == "" && len(c.Details) == 0 {
		return nil
	}
	c.Details = joinDetails(c.Details)
	return rawjson.Of(c)
}

func decodeCarried(extra json.RawMessage) (c carried) {
	if len(extra) > 0 && json.Unmarshal(extra, &c) != nil {
		return carried{}
	}
	return c
}

func (c *carried) addDetails(details gjson.Result) {
	for _, detail := range details.Array() {
		if block, ok := detail.Value().(map[string]any); ok {
			c.Details = append(c.Details, block)
		}
	}
}

// joinDetails restores the blocks that were streamed in pieces: a signature
// covers a block's whole text.
func joinDetails(pieces []map[string]any) []map[string]any {
	var blocks []map[string]any
	for len(pieces) > 0 {
		// The text of "reasoning.text" is in "text", that of a summary in "summary".
		kind, _ := pieces[0]["type"].(string)
		index, _ := pieces[0]["index"].(float64)
		field := strings.TrimPrefix(kind, "reasoning.")
		if field != "text" && field != "summary" {
			blocks, pieces = append(blocks, pieces[0]), pieces[1:]
			continue
		}
		block := map[string]any{}
		var text strings.Builder
		for ; len(pieces) > 0 && pieces[0]["type"] == kind; pieces = pieces[1:] {
			if next, _ := pieces[0]["index"].(float64); next != index {
				break
			}
			part, _ := pieces[0][field].(string)
			text.WriteString(part)
			for key, value := range pieces[0] {
				if value != nil && value != "" {
					block[key] = value
				}
			}
		}
		block[field] = text.String()
		blocks = append(blocks, block)
	}
	return blocks
}
