package llmtest

import (
	"context"
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/model/llm"
)

// Request is a decoded request. Whatever its API, it is in the terms of Chat
// Completions, with the system prompt as its first message.
type Request struct {
	Model    string
	Stream   bool
	Messages []Message
	Tools    []struct{ Function Function }

	API llm.API `json:"-"`
	// Schema is the one that the reply's text must follow, and Forced the
	// function that it must call.
	Schema json.RawMessage `json:"-"`
	Forced string          `json:"-"`
	// Sealed holds each signature or encrypted reasoning that was sent back.
	Sealed []string `json:"-"`
	// Files holds each image and PDF, as a data URL.
	Files []string `json:"-"`

	// Context ends when the client goes.
	Context context.Context `json:"-"`
	Header  http.Header     `json:"-"`
	Body    []byte          `json:"-"`
}

// Message is one message of a request.
type Message struct {
	Role      string
	Content   string     `json:"-"`
	CallID    string     `json:"tool_call_id"`
	ToolCalls []ToolCall `json:"tool_calls"`
	// Note is what Deputy added to Content, such as the user's time.
	Note string `json:"-"`
}

// text returns a message's content, which may be parts, and notes the files among those.
func (r *Request) text(content gjson.Result) string {
	text := content.Str
	for _, part := range content.Array() {
		text += part.Get("text").Str
		if file := part.Get("[image_url.url,file.file_data,file_data,image_url].0"); file.Exists() {
			r.Files = append(r.Files, file.Str)
		}
	}
	return text
}

// ToolCall is an earlier call.
type ToolCall struct {
	ID       string
	Function struct{ Name, Arguments string }
}

// Function is a tool as it was offered.
type Function struct {
	Name        string
	Description string
	Parameters  json.RawMessage
}

// Offers reports whether the request offers a tool, such as "org__whoami".
func (r Request) Offers(name string) bool {
	return slices.ContainsFunc(r.Tools, func(t struct{ Function Function }) bool { return t.Function.Name == name })
}

// IsRouter reports whether the request is one of the router's, in any way of asking.
func (r Request) IsRouter() bool {
	return r.Offers(routerFunction) || r.Offers(selectFunction) || r.Schema != nil
}

// Question returns the user's last message.
func (r Request) Question() string {
	question, _ := r.currentTurn()
	return question
}

// Results returns the tool messages since the user's last message.
func (r Request) Results() []string {
	_, results := r.currentTurn()
	return results
}

func (r Request) currentTurn() (question string, results []string) {
	for _, message := range r.Messages {
		switch message.Role {
		case "user":
			question, results = message.Content, nil
		case "tool":
			results = append(results, message.Content)
		}
	}
	return question, results
}

// notes matches what Deputy adds to a message.
var notes = regexp.MustCompile(`(\n\n\[(User's time:|Your reply was empty|Route that request)[^\]\n]*\])+$`)

func (m *Message) setNoteApart() {
	if strings.HasSuffix(m.Content, "]") {
		m.Note = notes.FindString(m.Content)
		m.Content = strings.TrimSuffix(m.Content, m.Note)
	}
}

// decodeHead reads what Responses and Messages have alike, but for these paths.
func (r *Request) decodeHead(body gjson.Result, system, schema, parameters string) {
	r.Model, r.Stream = body.Get("model").Str, body.Get("stream").Bool()
	r.Schema, r.Forced = raw(body.Get(schema)), body.Get("tool_choice.name").Str
	for _, tool := range body.Get("tools").Array() {
		r.Tools = append(r.Tools, struct{ Function Function }{Function{tool.Get("name").Str, tool.Get("description").Str, raw(tool.Get(parameters))}})
	}
	r.Messages = []Message{{Role: "system", Content: body.Get(system).Str}}
}

func (r *Request) addCall(role, id, name, arguments string) {
	if r.Messages[len(r.Messages)-1].Role != role {
		r.Messages = append(r.Messages, Message{Role: role})
	}
	last := &r.Messages[len(r.Messages)-1]
	last.ToolCalls = append(last.ToolCalls, ToolCall{id, struct{ Name, Arguments string }{name, arguments}})
}
