package messages

import (
	"cmp"
	"encoding/json"
	"io"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/model/llm/wire"
)

// partialBlock is a block whose deltas may still be coming.
type partialBlock struct {
	start                      gjson.Result
	thinking, signature, input strings.Builder
}

// reader gathers one reply.
type reader struct {
	reply   *wire.Reply
	blocks  []*partialBlock
	byIndex map[int64]*partialBlock
	stop    string
	// Each count is a total so far, and an event leaves out those that stand.
	input, cacheRead, cacheWrite, output int64
}

func read(x *wire.Exchange, reply *wire.Reply) error {
	r := reader{reply: reply, byIndex: map[int64]*partialBlock{}}
	return reply.Read(x, r.readEvent)
}

func (r *reader) readEvent(event gjson.Result) error {
	switch event.Get("type").Str {
	case "message_start":
		r.readMessage(event.Get("message"))
	case "content_block_start":
		r.begin(event.Get("index").Int(), event.Get("content_block"))
	case "content_block_delta":
		return r.readDelta(r.byIndex[event.Get("index").Int()], event.Get("delta"))
	case "message_delta":
		r.stop = cmp.Or(event.Get("delta.stop_reason").Str, r.stop)
		r.readUsage(event.Get("usage"))
	case "message_stop":
		return r.finish()
	case "message": // not streamed
		r.readMessage(event)
		return r.finish()
	case "error", "":
		if event.Get("error").Type != gjson.Null {
			return wire.ParseRefusal(0, event.Raw)
		}
	}
	return nil
}

func (r *reader) readMessage(message gjson.Result) {
	for i, start := range message.Get("content").Array() {
		r.begin(int64(i), start)
	}
	r.stop = message.Get("stop_reason").Str
	r.readUsage(message.Get("usage"))
}

func (r *reader) begin(index int64, start gjson.Result) {
	block := &partialBlock{start: start}
	r.blocks, r.byIndex[index] = append(r.blocks, block), block
	r.reply.Count(0, len(start.Raw))
	_ = r.readDelta(block, start) // It has the same fields, and is whole if not streamed.
}

func (r *reader) readDelta(block *partialBlock, delta gjson.Result) error {
	if block == nil {
		return wire.ErrGarbled
	}
	for key, value := range delta.ForEach {
		switch key.Str {
		case "text":
			r.reply.Text(value.Str)
			if delta.Get("type").Str == "text_delta" {
				r.reply.OnlyText = value
			}
		case "thinking":
			block.thinking.WriteString(value.Str)
			r.reply.Reasoning(value.Str)
		case "signature":
			block.signature.WriteString(value.Str)
			r.reply.Count(0, len(value.Str))
		case "partial_json":
			block.input.WriteString(value.Str)
			r.reply.Count(0, len(value.Str))
		}
	}
	return nil
}

// readUsage counts the cache's tokens as part of the prompt, as the other APIs do.
func (r *reader) readUsage(usage gjson.Result) {
	for name, count := range map[string]*int64{
		"input_tokens": &r.input, "cache_read_input_tokens": &r.cacheRead, "cache_creation_input_tokens": &r.cacheWrite, "output_tokens": &r.output,
	} {
		*count = cmp.Or(usage.Get(name).Int(), *count)
	}
	r.reply.SetUsage(r.input+r.cacheRead+r.cacheWrite, r.output, 0, r.cacheRead)
}

func (r *reader) finish() error {
	var extra carried
	for _, partial := range r.blocks {
		switch start := partial.start; start.Get("type").Str {
		case "thinking":
			extra.Thinking = append(extra.Thinking, block{Type: "thinking", Thinking: new(partial.thinking.String()), Signature: partial.signature.String()})
		case "redacted_thinking":
			extra.Thinking = append(extra.Thinking, block{Type: "redacted_thinking", Data: start.Get("data").Str})
		case "tool_use":
			arguments := cmp.Or(partial.input.String(), start.Get("input").Raw)
			r.reply.Calls = append(r.reply.Calls, wire.Call{ID: start.Get("id").Str, Name: start.Get("name").Str, Arguments: arguments, Extra: extra.encode()})
			extra = carried{}
		}
	}
	r.reply.Extra, r.reply.Finish = extra.encode(), cmp.Or(r.stop, "end_turn")
	return io.EOF
}

// encode returns nil if nothing is carried.
func (c carried) encode() json.RawMessage {
	if len(c.Thinking) == 0 {
		return nil
	}
	return rawjson.Of(c)
}
