package llmtest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/model/llm"
)

// Every reply reports this usage.
const (
	PromptTokens     = 10
	CompletionTokens = 5
)

type object = map[string]any

// dialect is one API. Its decode refuses what the vendor's would.
type dialect struct {
	api    llm.API
	decode func(*Request) error
	whole  func(Request, Reply) any
	stream func(http.ResponseWriter, Request, Reply)
}

// dialects are by the last part of the path.
var dialects = map[string]dialect{
	"completions": {llm.APIChat, decodeChat, wholeChat, streamChat},
	"responses":   {llm.APIResponses, decodeResponses, wholeResponse, streamResponse},
	"messages":    {llm.APIMessages, decodeMessages, wholeMessage, streamMessage},
}

// A write fails only when the client has gone, so the errors go unchecked.
func (d dialect) write(w http.ResponseWriter, request Request, reply Reply) {
	w.Header().Set("Content-Type", "application/json")
	switch {
	case reply.Status != 0:
		w.WriteHeader(reply.Status)
		if d.api == llm.APIMessages {
			fmt.Fprint(w, encode(object{"type": "error", "error": object{"type": reply.Code, "message": reply.text()}}))
		} else {
			fmt.Fprint(w, encode(object{"error": object{"code": reply.Code, "message": reply.text()}}))
		}
	case request.Stream:
		w.Header().Set("Content-Type", "text/event-stream")
		d.stream(paced{w, reply.Gap}, request, reply)
	default:
		reply.hold(request)
		reply.cut()
		fmt.Fprint(w, encode(d.whole(request, reply)))
	}
}

// paced waits after each event.
type paced struct {
	http.ResponseWriter
	gap time.Duration
}

func (p paced) Flush() {
	_ = http.NewResponseController(p.ResponseWriter).Flush()
	time.Sleep(p.gap)
}

// sendEvent writes an event of Responses or Messages, which have its type twice.
func sendEvent(w http.ResponseWriter, eventType string, fields object) {
	fields["type"] = eventType
	fmt.Fprintf(w, "event: %s\ndata: %s\n\n", eventType, encode(fields))
	_ = http.NewResponseController(w).Flush()
}

func (reply Reply) text() string { return strings.Join(slices.Concat(reply.Text, reply.Rest), "") }

func (reply Reply) hold(request Request) {
	if reply.Hold == nil {
		return
	}
	select {
	case <-reply.Hold:
	case <-request.Context.Done():
		panic(http.ErrAbortHandler)
	}
}

func (reply Reply) cut() {
	if reply.Cut {
		panic(http.ErrAbortHandler)
	}
}

func raw(value gjson.Result) json.RawMessage {
	if !value.Exists() {
		return nil
	}
	return json.RawMessage(value.Raw)
}

func encode(value any) string { return string(rawjson.Of(value)) }
