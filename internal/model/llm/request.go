package llm

import (
	"cmp"
	"math"

	"example.com/deputy/internal/model/llm/wire"
	"example.com/deputy/orchestrator"
)

const (
	// bytesPerToken is on the low side for English, and about right for JSON and
	// for Chinese. An overflow that it misses is mended; see [Client.shrink].
	bytesPerToken = 3
	// defaultRoom is the most tokens that are set aside for a reply, unless
	// max_tokens says.
	defaultRoom = 8192
)

// request is all that a [wire.Request] is made from. [Client.mend] changes it
// between attempts.
type request struct {
	// blind is set once the images of results have been refused.
	blind    bool
	model    *model
	stream   bool
	system   string
	messages []orchestrator.Message
	tools    []*tool
	// force and format are as in [wire.Request].
	force  string
	format *wire.Format
	// note is added to the last message.
	note string

	quirks   wire.Quirks
	maxTools int
	// budget is the room for messages and tools, in bytes, and room that for the
	// reply, in tokens.
	budget, room int

	// offered and size describe the last attempt, and usage all of them.
	offered []*tool
	size    int
	usage   orchestrator.Usage
}

func (c *Client) newRequest(to *model, system string, messages []orchestrator.Message, tools []orchestrator.Tool) *request {
	r := &request{
		model: to, system: system, messages: messages, tools: nameTools(tools), quirks: to.known(),
		maxTools: math.MaxInt, budget: math.MaxInt, room: cmp.Or(c.settings.MaxTokens, defaultRoom),
	}
	if c.settings.MaxTools > 0 {
		r.maxTools = c.settings.MaxTools
	}
	if c.settings.ContextTokens > 0 {
		r.room, r.budget = c.settings.replyTokens(), c.settings.ContextBytes()
	}
	return r
}

func (r *request) speaking() *speaker { return r.model.speaking(r.quirks) }

// prepare chooses the tools and the history that have room.
func (c *Client) prepare(r *request) *wire.Request {
	tools := c.offer(r)
	system := r.system + withheldNote(len(r.tools)-len(r.offered))
	history, size := fit(r.messages, r.budget-len(system)-len(tools))
	r.size = len(system) + len(tools) + size

	prepared := &wire.Request{
		Stream: r.stream, System: system, Messages: c.transcript(r, history), Tools: tools, Force: r.force, Format: r.format,
		Temperature: c.settings.Temperature, MaxTokens: c.settings.MaxTokens, Room: r.room, ExtraBody: c.settings.ExtraBody, Quirks: r.quirks,
	}
	if c.wantsZeroTemperature(r) && !r.quirks.Has(wire.NoTemperature) {
		prepared.Temperature = new(0.0)
	}
	return prepared
}

// wantsZeroTemperature holds where a schema leaves only a choice among a few
// words. Sampling that would now and then pick a write scope by chance.
func (c *Client) wantsZeroTemperature(r *request) bool {
	return r.format != nil && c.settings.Temperature == nil
}

func (r *request) spend(usage orchestrator.Usage) { r.usage = addUsage(r.usage, usage) }

func addUsage(a, b orchestrator.Usage) orchestrator.Usage {
	return orchestrator.Usage{
		PromptTokens: a.PromptTokens + b.PromptTokens, CompletionTokens: a.CompletionTokens + b.CompletionTokens,
		TotalTokens: a.TotalTokens + b.TotalTokens, CachedTokens: a.CachedTokens + b.CachedTokens,
	}
}
