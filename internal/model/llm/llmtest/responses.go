package llmtest

import (
	"errors"
	"net/http"

	"github.com/tidwall/gjson"
)

func decodeResponses(r *Request) error {
	body := gjson.ParseBytes(r.Body)
	r.decodeHead(body, "instructions", "text.format.schema", "parameters")
	for _, item := range body.Get("input").Array() {
		switch item.Get("type").Str {
		case "message":
			r.Messages = append(r.Messages, Message{Role: item.Get("role").Str, Content: r.text(item.Get("content"))})
		case "reasoning":
			if !item.Get("summary").IsArray() || item.Get("encrypted_content").Str == "" {
				return errors.New("a reasoning item needs a summary and, with store: false, its encrypted form")
			}
			r.Sealed = append(r.Sealed, item.Get("encrypted_content").Str)
		case "function_call":
			r.addCall("assistant", item.Get("call_id").Str, item.Get("name").Str, item.Get("arguments").Str)
		case "function_call_output":
			r.Messages = append(r.Messages, Message{Role: "tool", CallID: item.Get("call_id").Str, Content: item.Get("output").Str})
		default:
			return errors.New("unknown type of input item")
		}
	}
	return nil
}

func outputOf(request Request, reply Reply) []object {
	items := []object{}
	if reply.Reasoning+reply.Sealed != "" {
		item := object{"type": "reasoning", "id": "rs_1", "summary": []object{{"type": "summary_text", "text": reply.Reasoning}}}
		if gjson.GetBytes(request.Body, `include.#(=="reasoning.encrypted_content")`).Exists() {
			item["encrypted_content"] = reply.Sealed
		}
		items = append(items, item)
	}
	if len(reply.Text)+len(reply.Rest) > 0 {
		content := []object{{"type": "output_text", "text": reply.text(), "annotations": []any{}}}
		items = append(items, object{"type": "message", "id": "msg_1", "role": "assistant", "status": "completed", "content": content})
	}
	for _, call := range reply.Calls {
		items = append(items, object{"type": "function_call", "id": "fc_" + call.ID, "status": "completed", "call_id": call.ID, "name": call.Name, "arguments": call.Arguments})
	}
	return items
}

func wholeResponse(request Request, reply Reply) any {
	response := object{
		"id": "resp_scripted", "object": "response", "model": request.Model, "status": "completed", "error": nil, "output": outputOf(request, reply),
		"usage": object{
			"input_tokens": PromptTokens, "output_tokens": CompletionTokens, "total_tokens": PromptTokens + CompletionTokens,
			"input_tokens_details": object{"cached_tokens": reply.Cached},
		},
	}
	if reply.TooLong {
		response["status"], response["incomplete_details"] = "incomplete", object{"reason": "max_output_tokens"}
	}
	return response
}

func streamResponse(w http.ResponseWriter, request Request, reply Reply) {
	sendEvent(w, "response.created", object{"response": object{"id": "resp_scripted", "status": "in_progress", "output": []any{}}})
	held := false
	for i, item := range outputOf(request, reply) {
		deltas := func(kind string, pieces ...string) {
			for _, piece := range pieces {
				sendEvent(w, "response."+kind+".delta", object{"item_id": item["id"], "output_index": i, "delta": piece})
			}
		}
		sendEvent(w, "response.output_item.added", object{"output_index": i, "item": object{"type": item["type"], "id": item["id"], "status": "in_progress"}})
		switch item["type"] {
		case "reasoning":
			deltas("reasoning_summary_text", reply.Reasoning)
		case "message":
			deltas("output_text", reply.Text...)
			reply.hold(request)
			deltas("output_text", reply.Rest...)
			held = true
		case "function_call":
			deltas("function_call_arguments", item["arguments"].(string))
		}
		sendEvent(w, "response.output_item.done", object{"output_index": i, "item": item})
	}
	if !held {
		reply.hold(request)
	}
	switch reply.cut(); {
	case reply.Overloaded:
		sendEvent(w, "response.failed", object{"response": object{"status": "failed", "error": object{"code": "server_error", "message": "Overloaded"}}})
	case reply.TooLong:
		sendEvent(w, "response.incomplete", object{"response": wholeResponse(request, reply)})
	default:
		sendEvent(w, "response.completed", object{"response": wholeResponse(request, reply)})
	}
}
