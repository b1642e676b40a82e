package orchestrator

import (
	"slices"
	"strings"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sets"
)

// ledger is what a turn's events add up to.
type ledger struct {
	// instructed is set once the model has been given a server's instructions.
	instructed   bool
	id, replaces string
	// replaced says that a later turn took this one's place. inherited are the
	// changes of those whose place this one took.
	replaced  bool
	inherited []Change

	input     []Message
	route     *Routed
	selection *Selection
	replies   []*reply
	// waiting is the approval that has neither an answer nor a result yet.
	waiting *Approval
	// addedScopes are those that each call's approval asked for.
	addedScopes map[string][]string
	// asking is the request for input that has no answer yet, and unconnected are
	// the servers that the user chose to go on without.
	acceptsInput bool
	asking       *InputRequest
	unconnected  []string
	// corrected are the ids of the calls whose arguments the user changed, and
	// remembered the calls whose tools the user allowed from then on.
	corrected  []string
	remembered []ToolCall
	// approved are the calls to which the user said yes.
	approved []ToolCall
	// refusals are the tokens that came with less than was asked for.
	refusals []Token
	usage    Usage
}

// reply is one message of the model, with the results of its calls.
type reply struct {
	text, reasoning strings.Builder
	calls           []ToolCall
	results         map[string]ToolResult
	outsideText     bool
}

func replay(log []Event) *ledger {
	l := &ledger{}
	for _, event := range log {
		l.add(event)
	}
	return l
}

func (l *ledger) add(event Event) {
	switch e := event.(type) {
	case Start:
		l.id, l.replaces, l.input = e.TurnID, e.Replaces, e.dated()
		l.acceptsInput = slices.Contains(e.Accepts, AcceptsInput)
	case Routed:
		l.route = &e
	case Selection:
		l.selection = &e
	case Token:
		if e.RefusedBy != "" && e.ConnectURL == "" { // Connecting may yet mend that one.
			l.refusals = append(l.refusals, e)
		}
	case Reasoning:
		l.openReply().reasoning.WriteString(e.Text)
	case Text:
		// While a call is open the model is not speaking: the caller has added a note.
		if last := l.lastReply(); last == nil || len(last.results) >= len(last.calls) {
			l.openReply().text.WriteString(e.Content)
		}
	case Retraction:
		open := l.openReply()
		open.reasoning.WriteString(open.text.String())
		open.text.Reset()
	case ToolCall:
		l.addCall(e)
	case Approval:
		if l.waiting = &e; l.addedScopes == nil {
			l.addedScopes = map[string][]string{}
		}
		l.addedScopes[e.CallID] = e.Scopes
	case InputRequest:
		l.asking = &e
	case InputResponse:
		if l.asking != nil && l.asking.Kind == InputConnect && e.Action != "accept" {
			l.unconnected = append(l.unconnected, l.asking.Server)
		}
		l.asking = nil
	case Decided:
		l.addDecision(e)
	case ToolResult:
		if last := l.lastReply(); last != nil {
			last.results[e.CallID], last.outsideText = e, last.outsideText || HasOutsideText(e)
		}
		if l.waiting != nil && l.waiting.CallID == e.CallID {
			l.waiting = nil
		}
	case Done:
		if l.usage = e.Usage; !e.Status.Paused() {
			l.asking = nil
		}
	}
}

// addCall puts a repeat beside its original, ahead of the calls that wait.
func (l *ledger) addCall(call ToolCall) {
	if last := l.lastReply(); last != nil && call.Repeats != "" {
		i := slices.IndexFunc(last.calls, func(c ToolCall) bool { return c.CallID == call.Repeats })
		last.calls = slices.Insert(last.calls, i+1, call)
		return
	}
	open := l.openReply()
	open.calls = append(open.calls, call)
}

func (l *ledger) addDecision(answer Decided) {
	l.waiting = nil
	last := l.lastReply()
	if last == nil || !answer.Approve {
		return
	}
	for i, call := range last.calls {
		if call.CallID == answer.CallID && answer.Arguments != nil {
			last.calls[i].Arguments, l.corrected = answer.Arguments, append(l.corrected, call.CallID)
		}
		if call.CallID == answer.CallID && answer.Remember {
			l.remembered = append(l.remembered, call)
		}
		if call.CallID == answer.CallID && !answer.SecondPerson {
			l.approved = append(l.approved, last.calls[i])
		}
	}
}

func (l *ledger) lastReply() *reply {
	if len(l.replies) == 0 {
		return nil
	}
	return l.replies[len(l.replies)-1]
}

// openReply returns the reply being written. A reply's calls are all logged
// before any result, so whatever follows a result belongs to the next one.
func (l *ledger) openReply() *reply {
	if last := l.lastReply(); last == nil || len(last.results) > 0 {
		l.replies = append(l.replies, &reply{results: map[string]ToolResult{}})
	}
	return l.lastReply()
}

// openCalls returns the calls that have no result yet, in the model's order.
func (l *ledger) openCalls() []ToolCall {
	last := l.lastReply()
	if last == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(last.calls), func(call ToolCall) bool {
		_, ended := last.results[call.CallID]
		return ended
	})
}

// calls yields each call of the turn, with its status if it has ended.
func (l *ledger) calls(yield func(ToolCall, CallStatus) bool) {
	for _, reply := range l.replies {
		for _, call := range reply.calls {
			if !yield(call, reply.results[call.CallID].Status) {
				return
			}
		}
	}
}

// sent reports whether the turn has a write like call that ended with status.
func (l *ledger) sent(call ToolCall, status CallStatus) bool {
	for earlier, ended := range l.calls {
		if earlier.Write && ended == status && earlier.Server == call.Server && earlier.Tool == call.Tool &&
			rawjson.Same(earlier.Arguments, call.Arguments) {
			return true
		}
	}
	return false
}

// writes returns the tools of the writes that ended with status.
func (l *ledger) writes(status CallStatus) (tools []string) {
	for call, ended := range l.calls {
		if call.Write && ended == status {
			tools = sets.Union(tools, []string{call.Tool})
		}
	}
	return tools
}

// refusal finds the decision by which any of scopes was refused in this turn.
func (l *ledger) refusal(server string, scopes ...string) (Token, bool) {
	for _, token := range l.refusals {
		refused := sets.Without(token.Requested, token.Granted)
		if token.Server == server && len(sets.Intersect(scopes, refused)) > 0 {
			return token, true
		}
	}
	return Token{}, false
}

func (l *ledger) spend(usage Usage) {
	l.usage.PromptTokens += usage.PromptTokens
	l.usage.CompletionTokens += usage.CompletionTokens
	l.usage.TotalTokens += usage.TotalTokens
	l.usage.CachedTokens += usage.CachedTokens
}
