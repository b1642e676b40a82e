package responses

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"

	"github.com/sashabaranov/go-openai"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/model/llm/wire"
)

// item is an item of the output, with the fields that go-openai lacks.
type item struct {
	openai.ResponseOutputItem
	EncryptedContent string `json:"encrypted_content"`
	Phase            string `json:"phase"`
}

// reader gathers one reply. It shows text and reasoning from the deltas, and
// takes calls only from items that are done.
type reader struct {
	reply *wire.Reply
	items []item
	// said and reasoned are set once a delta of that kind has come.
	said, reasoned bool
}

// readable reports whether JSON was decoded, but perhaps for a field that some
// server gives another type. Those that matter are then found to be missing.
func readable(err error) bool {
	_, odd := errors.AsType[*json.UnmarshalTypeError](err)
	return err == nil || odd
}

func (r *reader) readEvent(raw gjson.Result) error {
	var event openai.ResponseStreamEvent
	if !readable(event.UnmarshalJSON([]byte(raw.Raw))) {
		return wire.ErrGarbled
	}
	switch event.Type {
	case openai.ResponseStreamEventOutputTextDelta, openai.ResponseStreamEventRefusalDelta:
		r.said = true
		r.reply.Text(event.Delta)
	case openai.ResponseStreamEventReasoningSummaryTextDelta, openai.ResponseStreamEventReasoningTextDelta:
		r.reasoned = true
		r.reply.Reasoning(event.Delta)
	case openai.ResponseStreamEventReasoningSummaryPartAdded:
		if r.reasoned {
			r.reply.Reasoning("\n\n")
		}
	case openai.ResponseStreamEventFunctionArgumentsDelta:
		r.reply.Count(0, len(event.Delta))
	case openai.ResponseStreamEventOutputItemDone:
		done := raw.Get("item").Raw
		r.items = append(r.items, parseItem([]byte(done)))
		r.reply.Count(0, len(done))
	case openai.ResponseStreamEventCompleted, openai.ResponseStreamEventIncomplete, openai.ResponseStreamEventFailed:
		response := cmp.Or(event.Response, &openai.CreateResponseResponse{})
		response.Status = cmp.Or(response.Status, openai.ResponseStatus(event.Type))
		return r.finish(response)
	case openai.ResponseStreamEventError:
		return wire.ParseRefusal(0, raw.Raw)
	case "":
		if event.Error != nil {
			return wire.ParseRefusal(0, raw.Raw)
		}
		// Some servers send the whole reply though asked to stream.
		if response := new(openai.CreateResponseResponse); readable(json.Unmarshal([]byte(raw.Raw), response)) && response.Output != nil {
			return r.finish(response)
		}
	}
	return nil
}

func parseItem(raw []byte) (parsed item) {
	_ = json.Unmarshal(raw, &parsed) // An item with no type is passed over.
	return parsed
}

// finish reads the response that ends a reply. It returns [io.EOF] or a refusal.
func (r *reader) finish(response *openai.CreateResponseResponse) error {
	if usage := response.Usage; usage != nil {
		cached := cmp.Or(usage.InputTokensDetails, &openai.ResponseInputTokensDetails{}).CachedTokens
		r.reply.SetUsage(int64(usage.InputTokens), int64(usage.OutputTokens), int64(usage.TotalTokens), int64(cached))
	}
	if failure := response.Error; failure != nil && *failure != (openai.ResponseError{}) {
		return wire.ParseRefusal(0, string(rawjson.Of(failure)))
	}
	switch details := response.IncompleteDetails; {
	case details != nil && details.Reason != "":
		r.reply.Finish = "incomplete: " + details.Reason
	case response.Status == openai.ResponseStatusInProgress || response.Status == openai.ResponseStatusQueued:
		return wire.ErrCut
	default:
		r.reply.Finish = string(cmp.Or(response.Status, openai.ResponseStatusCompleted))
	}

	// Servers give the items in events, in the response, or in both.
	if len(response.Output) >= len(r.items) {
		r.items = r.items[:0]
		for _, output := range response.Output {
			r.items = append(r.items, parseItem(rawjson.Of(output)))
		}
	}
	r.readItems()
	return io.EOF
}

func (r *reader) readItems() {
	var extra carried
	for _, item := range r.items {
		switch item.Type {
		case "message":
			extra.MessageID, extra.Phase = item.ID, item.Phase
			for _, part := range item.Content {
				if !r.said {
					r.reply.Text(part.Text + part.Refusal)
				}
			}
		case "reasoning":
			r.readReasoning(item, &extra)
		case "function_call":
			if item.Status == "incomplete" {
				r.reply.Finish += ", with an incomplete call"
			}
			extra.ItemID = item.ID
			r.reply.Calls = append(r.reply.Calls, wire.Call{ID: item.CallID, Name: item.Name, Arguments: item.Arguments, Extra: extra.encode()})
			extra = carried{}
		}
	}
	r.reply.Extra = extra.encode()
}

func (r *reader) readReasoning(item item, extra *carried) {
	if !r.reasoned {
		for _, part := range item.Summary {
			r.reply.Reasoning(part.Text)
		}
		for _, part := range item.Content {
			r.reply.Reasoning(part.Text)
		}
	}
	// With only its id, the provider would look for it in what was not stored.
	if item.EncryptedContent != "" || len(item.Content) > 0 {
		summary := append([]openai.ResponseSummaryPart{}, item.Summary...) // never null
		extra.Reasoning = append(extra.Reasoning, reasoning{item.Type, item.ID, summary, item.Content, item.EncryptedContent})
	}
}

func (c carried) encode() json.RawMessage { return rawjson.Of(c) }
