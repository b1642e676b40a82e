package wire

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"example.com/deputy/orchestrator"
)

const (
	// maxReply and maxCalls bound a model that never stops.
	maxReply = 4 << 20
	maxCalls = 256
	// usageTime is how long the usage is waited for after the finish reason.
	usageTime = 3 * time.Second
	// shortID is the length of the only call ids that Mistral takes.
	shortID = 9
)

// Listener is who waits for a reply, and what they know that helps to read it.
type Listener struct {
	// Emit is given text and reasoning as they come. It returns false to stop.
	Emit func(orchestrator.Chunk) bool
	// Thinking says that the model's text begins as reasoning, with no tag.
	Thinking bool
	// Offers reports whether the request offered a tool by that name.
	Offers func(name string) bool
	// Messages are the conversation, whose results and files the model may be quoting.
	Messages []orchestrator.Message
}

// Reply is filled in by an [API] as it reads.
type Reply struct {
	// Started says that the body is a reply, so that [DONE] may end it.
	Started bool
	// Finish is the reason for the reply's end, once that is known.
	Finish string
	// OnlyText may be set to the string within an event that adds nothing else.
	// Events that differ only there are then read without being parsed.
	OnlyText gjson.Result
	// Calls are those of a reply that is whole.
	Calls []Call
	// Extra goes with the first call if the model wrote its calls as text.
	Extra json.RawMessage
	Usage orchestrator.Usage

	listener        Listener
	think           thinkSplitter
	written         writtenCalls
	spoke, reasoned bool
	// showed says that the latest event had something emitted.
	showed bool
	size   int
	// stopped is why no more is read.
	stopped error
}

// NewReply returns an empty reply for a listener.
func NewReply(listener Listener) *Reply {
	r := &Reply{listener: listener}
	if listener.Thinking {
		r.think.presume()
	}
	return r
}

// Read passes each event of x to read, and returns nil if the reply is whole.
// read returns [io.EOF] for the event that ends the stream.
func (r *Reply) Read(x *Exchange, read func(event gjson.Result) error) error {
	for finished := false; r.stopped == nil; {
		event, err := x.events.next()
		r.showed = false
		switch {
		case err != nil:
		case event.json == "":
			r.Text(event.text)
		default:
			err = read(gjson.Parse(event.json))
			x.events.frame, r.OnlyText = frameOf(event.json, r.OnlyText), gjson.Result{}
		}
		x.events.gatherer.saw(r.showed && r.Finish == "")
		if err != nil {
			x.events.done = errors.Is(err, io.EOF)
			return r.Judge(err)
		}
		if !finished && r.Finish != "" {
			finished = true
			x.watchdog.hurry(usageTime)
		}
	}
	return r.stopped
}

// Judge returns nil if a reply whose reading ended with err is whole. The error
// is [io.EOF] where the provider said that it is over.
func (r *Reply) Judge(err error) error {
	_, refused := errors.AsType[*Refusal](err)
	switch {
	case r.stopped != nil:
		return r.stopped
	case refused || errors.Is(err, ErrGarbled):
		return err
	case mentions(r.Finish, unfinishedClues...):
		return Unfinished(r.Finish)
	case r.Finish != "" || r.Started && errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, io.EOF) || (r.Started || r.size > 0) && errors.Is(err, ErrNotAPI):
		return ErrCut
	}
	return err
}

// Count notes how many calls have begun, and more bytes that the reader holds.
func (r *Reply) Count(calls, bytes int) {
	if r.size += bytes; (r.size > maxReply || calls > maxCalls) && r.stopped == nil {
		r.stopped = ErrEndless
	}
}

// Text takes a piece of the content, which may turn out to be reasoning or a call.
func (r *Reply) Text(piece string) {
	if piece == "" {
		return
	}
	r.Count(0, len(piece))
	if r.think.passes(piece) && r.written.passes(piece) {
		r.say(piece)
		return
	}
	r.take(r.think.split(piece))
}

func (r *Reply) take(p parts) {
	if p.retract {
		p.reasoning = r.written.held() + p.reasoning
		r.written, r.spoke, r.reasoned = writtenCalls{}, false, true
		r.emit(orchestrator.Chunk{Retract: true})
	}
	r.reason(p.reasoning)
	r.say(r.written.add(p.text))
}

// Reasoning takes a piece of reasoning that the provider has set apart.
func (r *Reply) Reasoning(piece string) {
	if piece != "" {
		r.Count(0, len(piece))
		r.think.elsewhere()
		r.reason(piece)
	}
}

func (r *Reply) reason(reasoning string) {
	if reasoning != "" {
		r.reasoned = true
		r.emit(orchestrator.Chunk{Reasoning: valid(reasoning)})
	}
}

func (r *Reply) say(text string) {
	if text != "" {
		r.spoke = r.spoke || strings.TrimSpace(text) != ""
		r.emit(orchestrator.Chunk{Text: valid(text)})
	}
}

func (r *Reply) emit(chunk orchestrator.Chunk) {
	r.showed = true
	if r.stopped != ErrUnwanted && !r.listener.Emit(chunk) { //nolint:errorlint // It is never wrapped, and this runs for every word.
		r.stopped = ErrUnwanted
	}
}

func valid(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	return strings.ToValidUTF8(s, "\uFFFD")
}

// Size returns how many bytes the model has written.
func (r *Reply) Size() int { return r.size }

// SetUsage keeps the latest figures: some providers send a running total.
func (r *Reply) SetUsage(prompt, completion, total, cached int64) {
	count := func(n int64) int { return int(min(max(n, 0), 1<<29)) }
	latest := orchestrator.Usage{PromptTokens: count(prompt), CompletionTokens: count(completion), CachedTokens: count(min(cached, prompt))}
	if latest.TotalTokens = max(count(total), latest.PromptTokens+latest.CompletionTokens); latest.TotalTokens > 0 {
		r.Usage = latest
	}
}

// End is given the result of [API.Send], and returns the exchange's. It emits
// what was held back, and leaves calls only in a whole reply, each with an id of
// its own.
func (r *Reply) End(err error) error {
	r.take(r.think.flush(err == nil && len(r.Calls) == 0))
	written, text := r.written.finish(r.listener)
	if err != nil {
		r.Calls = nil
	} else if len(r.Calls) == 0 && len(written) > 0 {
		r.Calls, written[0].Extra = written, r.Extra
	}
	r.say(text)
	r.Count(len(r.Calls), 0)
	if r.stopped != nil {
		r.Calls = nil
		return r.stopped
	}
	for i := range r.Calls {
		call := &r.Calls[i]
		call.ID, call.Name, call.Arguments = valid(call.ID), valid(call.Name), valid(call.Arguments)
		if trimmed := strings.TrimSpace(call.Arguments); trimmed == "" || trimmed == "null" {
			call.Arguments = "{}"
		}
		if call.ID == "" || slices.ContainsFunc(r.Calls[:i], func(other Call) bool { return other.ID == call.ID }) {
			call.ID = rand.Text()[:shortID]
		}
	}
	return err
}

// Spoke reports whether any of an answer has been emitted.
func (r *Reply) Spoke() bool { return r.spoke }

// Reasoned reports whether any reasoning has been emitted.
func (r *Reply) Reasoned() bool { return r.reasoned }

// Thinking reports whether the model's next reply is to be taken to begin as
// reasoning: whether this one closed a think tag that it had not opened.
func (r *Reply) Thinking() bool { return r.think.unopened }
