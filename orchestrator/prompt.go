package orchestrator

import (
	"encoding/json"
	"strings"
)

// prompt is what the model is shown for its next reply.
func (t *turn) prompt() Prompt {
	var messages []Message
	for _, earlier := range t.history {
		messages = earlier.appendMessages(messages, false)
	}
	return Prompt{
		Username:  t.user.Username,
		Messages:  t.ledger.appendMessages(messages, true),
		Tools:     t.tools,
		Servers:   t.Servers,
		Obstacles: t.obstacles,
	}
}

// appendMessages adds the turn to a conversation. Providers refuse an empty
// message and a call with no result, so it leaves both out.
func (l *ledger) appendMessages(messages []Message, withReasoning bool) []Message {
	for _, message := range l.input {
		if strings.TrimSpace(message.Content) != "" {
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
				results = append(results, Message{Role: RoleTool, CallID: call.CallID, Result: result.asShown()})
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
		return Result{Status: r.Status, Text: text, Reason: r.Reason}
	}
	return Result{Status: r.Status, Text: r.Text, Structured: r.Result, Reason: r.Reason}
}

func quote(text string) json.RawMessage {
	quoted, _ := json.Marshal(text) // Every string has an encoding.
	return quoted
}

func unquote(value json.RawMessage) (text string, isText bool) {
	isText = len(value) > 0 && value[0] == '"' && json.Unmarshal(value, &text) == nil
	return text, isText
}
