package orchestrator

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/deputy/broker"
)

// These are the cases that the sample servers cannot produce. e2e has the rest.
func TestJudge(t *testing.T) {
	catalogue := []broker.Scope{{Name: "read"}, {Name: "edit", Write: true}, {Name: "admin", Write: true}}
	all := []broker.Scope{{Name: "all", Write: true}}
	write := Tool{Server: "s"}

	for name, test := range map[string]struct {
		scopes                   []broker.Scope
		mode                     ApprovalMode
		routed, granted, refused string
		tool                     Tool
		want                     string
	}{
		"an undeclared write on a read route":     {scopes: catalogue, routed: "read", granted: "read", tool: write, want: "ask edit admin"},
		"any write scope serves such a write":     {scopes: catalogue, routed: "read edit admin", granted: "read edit", refused: "admin", tool: write, want: "send"},
		"a refused scope is not asked for":        {scopes: catalogue, routed: "read edit", granted: "read", refused: "edit", tool: write, want: "ask admin"},
		"every write scope was refused":           {scopes: catalogue, routed: "read edit admin", granted: "read", refused: "edit admin", tool: write, want: "deny"},
		"a provider's surplus does not count":     {scopes: catalogue, routed: "read", granted: "read edit", tool: Tool{Server: "s", Scopes: []string{"edit"}}, want: "ask edit"},
		"a write that declares only a read scope": {scopes: catalogue, routed: "read", granted: "read", tool: Tool{Server: "s", Scopes: []string{"read"}}, want: "ask"},
		"the same, never asking":                  {scopes: catalogue, mode: ApproveNever, routed: "read", granted: "read", tool: Tool{Server: "s", Scopes: []string{"read"}}, want: "deny"},
		"a first scope is nobody's choice":        {scopes: all, routed: "all", granted: "all", tool: write, want: "ask"},
		"no scopes":                               {tool: write, want: "ask"},
		"no scopes, never asking":                 {mode: ApproveNever, tool: write, want: "send"},
	} {
		turn := &turn{Orchestrator: &Orchestrator{}, ledger: replay([]Event{Token{Server: "s", Requested: strings.Fields(test.refused), RefusedBy: byProvider}})}
		s := &serverAccess{
			server: Server{Name: "s", Scopes: test.scopes, Approval: test.mode},
			scopes: strings.Fields(test.routed),
			grant:  broker.Grant{Granted: strings.Fields(test.granted)},
		}
		got := "send"
		if d := turn.judge(s, test.tool, ToolCall{}, nil); d.Action == Deny {
			got = "deny"
		} else if d.Action == Ask {
			got = strings.Join(slices.Concat([]string{"ask"}, d.scopes), " ")
		}
		if got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestResultsAreCutBetweenCharacters(t *testing.T) {
	turn := &turn{Orchestrator: &Orchestrator{Limits: Limits{ResultBytes: 21}}}
	long := strings.Repeat("é", 50)
	for _, result := range []Result{{Text: long}, {Structured: json.RawMessage(`{"a":"` + long + `"}`)}, {Text: long, Structured: json.RawMessage(`{"a":1}`)}} {
		event := turn.resultEvent("1", result, 0)
		shown := event.asShown()
		if kept, _, said := strings.Cut(shown.Text, "\n[truncated"); !said || !event.Truncated || len(kept)+len(shown.Structured) > 21 || strings.ContainsRune(kept, utf8.RuneError) {
			t.Errorf("%+v is shown as %+v", result, shown)
		}
	}

	summary := turn.resultEvent("1", Result{Text: "Found", Structured: json.RawMessage(`{"a":"` + long + `"}`)}, 0).asShown()
	if !strings.HasPrefix(summary.Text, "Found\n{\"a\":\"é") || !strings.Contains(summary.Text, "[truncated") {
		t.Errorf("a long result with a short text is shown as %+v", summary)
	}

	repeated := turn.resultEvent("1", Result{Text: `{ "a": 1 }`, Structured: json.RawMessage(`{"a":1}`)}, 0)
	if repeated.Text != "" || string(repeated.Result) != `{"a":1}` || repeated.Truncated {
		t.Errorf("text that repeats the structured result was kept: %+v", repeated)
	}
}

func TestAnIDThatComesAgainStaysWithTheLatestCall(t *testing.T) {
	earlier := []Event{ToolCall{CallID: "1"}, ToolCall{CallID: "2"}, ToolResult{CallID: "1"}, ToolResult{CallID: "2"}}
	turn := (&Orchestrator{}).begin(&Turn{History: [][]Event{earlier, earlier}})
	if id := turn.freeID("1"); id != "1" {
		t.Fatalf("an earlier turn's id became %s", id)
	}
	turn.ledger = replay([]Event{ToolCall{CallID: "1"}, ToolResult{CallID: "1"}})
	if id := turn.freeID("1"); id != "call_2" {
		t.Errorf("this turn's id became %s", id)
	}

	var calls, results []string
	for _, message := range turn.prompt().Messages {
		for _, call := range message.Calls {
			calls = append(calls, call.ID)
		}
		if message.Role == RoleTool {
			results = append(results, message.CallID)
		}
	}
	if want := []string{"earlier_1", "earlier_2", "earlier_4", "2", "1"}; !slices.Equal(calls, want) || !slices.Equal(results, want) {
		t.Errorf("calls %v and results %v, want %v", calls, results, want)
	}
}
