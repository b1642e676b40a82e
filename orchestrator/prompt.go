package orchestrator

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/internal/mcp/rawjson"
)

// prompt is what the model is shown for its next reply.
func (t *turn) prompt() Prompt {
	size := t.ledger.messageCount()
	for _, earlier := range t.history {
		size += earlier.messageCount()
	}
	messages := make([]Message, 0, size)
	for _, earlier := range t.history {
		messages = earlier.appendMessages(messages, false)
	}
	messages = t.ledger.appendMessages(messages, true)
	renameReusedIDs(messages)
	return Prompt{
		Username:     t.user.Username,
		Messages:     messages,
		Tools:        t.tools,
		Servers:      t.Servers,
		Obstacles:    t.obstacles,
		Instructions: t.instructions,
	}
}

// renameReusedIDs leaves an id to the latest call that had it. Some models
// number their calls afresh in each turn, and providers refuse a repeated id.
func renameReusedIDs(messages []Message) {
	names := map[string]string{}
	for i := range slices.Backward(messages) {
		message := &messages[i]
		if id := message.CallID; id != "" {
			if names[id] != "" {
				message.CallID = fmt.Sprintf("earlier_%d", i)
			}
			names[id] = message.CallID
		}
		for j, call := range message.Calls {
			message.Calls[j].ID = names[call.ID]
		}
	}
}

// messageCount is the most that [ledger.appendMessages] adds.
func (l *ledger) messageCount() int {
	n := len(l.input) + len(l.replies)
	for _, reply := range l.replies {
		n += len(reply.results)
	}
	return n
}

// appendMessages adds the turn to a conversation. Providers refuse an empty
// message and a call with no result, so it leaves both out.
func (l *ledger) appendMessages(messages []Message, withReasoning bool) []Message {
	for i, message := range l.input {
		if i == len(l.input)-1 {
			message.Replaced = l.inherited
		}
		if strings.TrimSpace(message.Content) != "" || len(message.Attachments) > 0 {
			messages = append(messages, message)
		}
	}
	for _, reply := range l.replies {
		said := Message{Role: RoleAssistant, Content: reply.text.String()}
		if withReasoning {
			said.Reasoning = reply.reasoning.String()
		}
		var results []Message
		for _, call := range reply.calls {
			if result, ended := reply.results[call.CallID]; ended {
				said.Calls = append(said.Calls, call.asWritten())
				shown := result.asShown()
				if slices.Contains(l.corrected, call.CallID) { // Or the model would put its own arguments back.
					shown.Text = strings.TrimSpace("[The user corrected this call's arguments, and wants them as they now stand.]\n" + shown.Text)
				}
				results = append(results, Message{Role: RoleTool, CallID: call.CallID, Result: shown})
			}
		}
		if strings.TrimSpace(said.Content) != "" || len(said.Calls) > 0 {
			messages = append(append(messages, said), results...)
		}
	}
	return messages
}

func (c ToolCall) asWritten() Call {
	arguments, isText := unquote(c.Arguments)
	if !isText {
		arguments = string(c.Arguments)
	}
	return Call{ID: c.CallID, Server: c.Server, Tool: c.Tool, Arguments: arguments, Extra: c.Extra}
}

func (r ToolResult) asShown() Result {
	if text, isText := unquote(r.Result); isText {
		return Result{Status: r.Status, Text: text, Images: r.Images, Reason: r.Reason}
	}
	return Result{Status: r.Status, Text: r.Text, Structured: r.Result, Images: r.Images, Reason: r.Reason}
}

func quote(text string) json.RawMessage { return rawjson.Of(text) }

func unquote(value json.RawMessage) (text string, isText bool) {
	isText = len(value) > 0 && value[0] == '"' && json.Unmarshal(value, &text) == nil
	return text, isText
}
