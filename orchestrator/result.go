package orchestrator

import (
	"fmt"
	"strings"
	"time"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/bounded"
)

// resultEvent puts a result in the form, and the size, in which the model, the
// user and the store get it.
func (t *turn) resultEvent(callID string, result Result, took time.Duration) ToolResult {
	event := ToolResult{CallID: callID, Status: result.Status, Images: result.Images, DurationMS: took.Milliseconds()}
	event.Reason, _ = cut(result.Reason, t.Limits.ResultBytes)
	if result.Status == CallDenied {
		event.RefusedBy = byServer
	}

	limit, text := t.Limits.ResultBytes, result.Text
	if structured := result.Structured; len(structured) > 0 {
		if rawjson.Same([]byte(text), structured) { // MCP asks servers to repeat it as text, for older clients.
			text = ""
		}
		if limit == 0 || len(structured) <= limit {
			event.Result = structured
			if limit > 0 {
				limit = max(1, limit-len(structured))
			}
			event.Text, event.Truncated = cut(text, limit)
			return event
		}
		text = strings.TrimPrefix(text+"\n"+string(structured), "\n")
	}

	text, event.Truncated = cut(text, limit)
	event.Result = quote(text)
	return event
}

// cutNote begins what is added to a text that was cut.
const cutNote = "\n[truncated: "

// cut shortens text to limit bytes, between two characters, and says so.
func cut(text string, limit int) (string, bool) {
	if limit == 0 || len(text) <= limit {
		return text, false
	}
	kept := bounded.Text(text, limit, "")
	return fmt.Sprintf("%s%scut to the first %d of %d bytes]", kept, cutNote, len(kept), len(text)), true
}
