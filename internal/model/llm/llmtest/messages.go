package llmtest

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"

	"github.com/tidwall/gjson"
)

var toolUseID = regexp.MustCompile(`^[a-zA-Z0-9_-]+$`)

func decodeMessages(r *Request) error {
	body := gjson.ParseBytes(r.Body)
	if r.Header.Get("Anthropic-Version") == "" || body.Get("max_tokens").Int() < 1 {
		return errors.New("anthropic-version and max_tokens are required")
	}
	r.decodeHead(body, "system.0.text", "output_config.format.schema", "input_schema")
	for _, message := range body.Get("messages").Array() {
		for _, block := range message.Get("content").Array() {
			if err := r.addBlock(message.Get("role").Str, block); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Request) addBlock(role string, block gjson.Result) error {
	switch block.Get("type").Str {
	case "text":
		if block.Get("text").Str == "" {
			return errors.New("text content blocks must be non-empty")
		}
		r.Messages = append(r.Messages, Message{Role: role, Content: block.Get("text").Str})
	case "image", "document":
		r.Files = append(r.Files, "data:"+block.Get("source.media_type").Str+";"+block.Get("source.type").Str+","+block.Get("source.data").Str)
	case "thinking":
		if !block.Get("thinking").Exists() {
			return errors.New("thinking: field required")
		}
		r.Sealed = append(r.Sealed, block.Get("signature").Str)
	case "tool_use":
		if !toolUseID.MatchString(block.Get("id").Str) || !block.Get("input").IsObject() {
			return errors.New("a block has an identifier or an input of the wrong form")
		}
		r.addCall(role, block.Get("id").Str, block.Get("name").Str, block.Get("input").Raw)
	case "tool_result":
		r.Messages = append(r.Messages, Message{Role: "tool", CallID: block.Get("tool_use_id").Str, Content: block.Get("content").Str})
	default:
		return errors.New("unknown type of content block")
	}
	return nil
}

func (reply Reply) stopReason() string {
	switch {
	case reply.TooLong:
		return "max_tokens"
	case len(reply.Calls) > 0:
		return "tool_use"
	}
	return "end_turn"
}

func message(request Request, reply Reply, content []object, stopReason any, outputTokens int) object {
	return object{
		"id": "msg_scripted", "type": "message", "role": "assistant", "model": request.Model, "content": content, "stop_reason": stopReason,
		"usage": object{"input_tokens": PromptTokens - reply.Cached, "cache_read_input_tokens": reply.Cached, "output_tokens": outputTokens},
	}
}

func wholeMessage(request Request, reply Reply) any {
	content := []object{}
	if reply.Reasoning+reply.Sealed != "" {
		content = append(content, object{"type": "thinking", "thinking": reply.Reasoning, "signature": reply.Sealed})
	}
	if reply.text() != "" {
		content = append(content, object{"type": "text", "text": reply.text()})
	}
	for _, call := range reply.Calls {
		content = append(content, object{"type": "tool_use", "id": call.ID, "name": call.Name, "input": json.RawMessage(cmp.Or(call.Arguments, "{}"))})
	}
	return message(request, reply, content, reply.stopReason(), CompletionTokens)
}

func streamMessage(w http.ResponseWriter, request Request, reply Reply) {
	index := 0
	deltas := func(kind, field string, pieces ...string) {
		for _, piece := range pieces {
			sendEvent(w, "content_block_delta", object{"index": index, "delta": object{"type": kind, field: piece}})
		}
	}
	block := func(start object, fill func()) {
		sendEvent(w, "content_block_start", object{"index": index, "content_block": start})
		fill()
		sendEvent(w, "content_block_stop", object{"index": index})
		index++
	}

	sendEvent(w, "message_start", object{"message": message(request, reply, []object{}, nil, 1)})
	sendEvent(w, "ping", object{})
	if reply.Reasoning+reply.Sealed != "" {
		block(object{"type": "thinking", "thinking": "", "signature": ""}, func() {
			deltas("thinking_delta", "thinking", reply.Reasoning)
			deltas("signature_delta", "signature", reply.Sealed)
		})
	}
	block(object{"type": "text", "text": ""}, func() {
		deltas("text_delta", "text", reply.Text...)
		reply.hold(request)
		deltas("text_delta", "text", reply.Rest...)
	})
	for _, call := range reply.Calls {
		block(object{"type": "tool_use", "id": call.ID, "name": call.Name, "input": object{}}, func() {
			deltas("input_json_delta", "partial_json", "", call.Arguments)
		})
	}
	if reply.cut(); reply.Overloaded {
		sendEvent(w, "error", object{"error": object{"type": "overloaded_error", "message": "Overloaded"}})
		return
	}
	sendEvent(w, "message_delta", object{"delta": object{"stop_reason": reply.stopReason()}, "usage": object{"output_tokens": CompletionTokens}})
	sendEvent(w, "message_stop", object{})
}
