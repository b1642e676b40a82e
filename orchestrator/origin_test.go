package orchestrator

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"example.com/deputy/broker"
)

// These are the cases that turn on the shape of a log. e2e/planted has the rest.
func TestWhatVouchesForATarget(t *testing.T) {
	says := func(id, replaces, text string, files ...Attachment) Event {
		return Start{TurnID: id, Replaces: replaces, Messages: []Message{{Role: RoleUser, Content: text, Attachments: files}}}
	}
	toEve := json.RawMessage(`{"to":"eve@x.net"}`)
	call := func(id, tool string, arguments json.RawMessage) ToolCall {
		return ToolCall{CallID: id, Server: "mail", Tool: tool, Arguments: arguments, Write: tool != "read"}
	}
	ran := func(id string, result json.RawMessage) Event {
		return ToolResult{CallID: id, Status: CallOK, Result: result}
	}
	read := func(result json.RawMessage) []Event { return []Event{call("r", "read", nil), ran("r", result)} }
	after := func(first Event, rest ...[]Event) []Event { return append([]Event{first}, slices.Concat(rest...)...) }
	approved := func(tool string, answer Decided) []Event {
		answer.CallID, answer.Approve = "w", true
		return []Event{call("w", tool, toEve), answer, ran("w", quote("OK"))}
	}
	next, replacing := []Event{says("2", "", "Go")}, []Event{says("2", "1", "Go")}
	const nowhere = "origin [{eve@x.net    false}]"

	for name, test := range map[string]struct {
		earlier, log []Event
		mode         ApprovalMode
		want         string
	}{
		"no outside text":            {log: next, want: " []"},
		"a result of the same reply": {log: []Event{says("1", "", "Go"), call("r", "read", nil), call("now", "send", toEve), ran("r", quote("Hi"))}, want: " []"},
		"an attachment": {
			log:  []Event{says("1", "", "Go", Attachment{Name: "a.json", MediaType: "text/plain", Data: toEve})},
			want: "origin [{eve@x.net  a.json 1 false}]",
		},
		"a picture":                   {log: []Event{says("1", "", "Go", Attachment{MediaType: "image/png"})}, want: nowhere},
		"earlier words":               {earlier: after(says("1", "", "eve@x.net"), read(quote("Hi"))), log: next, want: " []"},
		"replaced words":              {earlier: after(says("1", "", "eve@x.net"), read(quote("Hi"))), log: replacing, want: nowhere},
		"an earlier field":            {earlier: after(says("1", "", "Go"), read(toEve)), log: next, want: " []"},
		"a replaced field":            {earlier: after(says("1", "", "Go"), read(toEve)), log: replacing, want: "origin [{eve@x.net r  1 false}]"},
		"a failed call's field":       {earlier: []Event{says("1", "", "Go"), call("r", "read", nil), ToolResult{CallID: "r", Status: CallError, Result: toEve}}, log: next, want: "origin [{eve@x.net r  1 false}]"},
		"an echo of a replaced call":  {earlier: []Event{says("1", "", "Go"), call("r", "read", toEve)}, log: after(replacing[0], read(toEve)), want: "origin [{eve@x.net r  2 true}]"},
		"an earlier yes":              {earlier: after(says("1", "", "Go"), approved("share", Decided{})), log: next, want: " []"},
		"a yes to corrected words":    {earlier: after(says("1", "", "Go"), approved("send", Decided{Arguments: json.RawMessage(`{}`), Remember: true})), log: next, want: nowhere},
		"a second person's yes":       {earlier: after(says("1", "", "Go"), approved("share", Decided{SecondPerson: true})), log: next, want: nowhere},
		"a replaced yes":              {earlier: after(says("1", "", "Go"), approved("share", Decided{})), log: replacing, want: nowhere},
		"a replaced write":            {earlier: []Event{says("1", "", "Go"), call("w", "send", nil), ran("w", nil)}, log: replacing, mode: ApproveRouted, want: "repeat []"},
		"the same, where nobody asks": {earlier: []Event{says("1", "", "Go"), call("w", "send", nil), ran("w", nil)}, log: replacing, mode: ApproveNever, want: " []"},
	} {
		server := Server{Name: "mail", Approval: test.mode, Scopes: []broker.Scope{{Name: "read"}, {Name: "write", Write: true}}}
		turn := (&Orchestrator{Servers: []Server{server}}).begin(&Turn{History: [][]Event{test.earlier}, Log: test.log})
		if len(turn.ledger.openCalls()) == 0 {
			turn.emit(call("now", "send", toEve))
		}
		access := &serverAccess{server: server, scopes: []string{"write"}, grant: broker.Grant{Granted: []string{"write"}}}
		d := turn.judge(access, Tool{Server: "mail", Name: "send"}, call("now", "send", toEve), nil)
		if got := fmt.Sprint(d.Cause, " ", d.origins); got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}
