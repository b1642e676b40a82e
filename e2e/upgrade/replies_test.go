package upgrade

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// replies is what a release answered about its data.
type replies struct {
	AuditHead string `json:"audit_head"`
	// Replies end with the messages, which add to what the others show.
	Replies []reply `json:"replies"`
}

// reply has one of Get, Command and Say.
type reply struct {
	User    string          `json:"user,omitempty"`
	Get     string          `json:"get,omitempty"`
	Command string          `json:"command,omitempty"`
	Say     string          `json:"say,omitempty"`
	Reply   json.RawMessage `json:"reply"`
}

// ask returns the installation's reply as JSON: that of a stream or a command
// is a list, and that of a message is the result of its call.
func (r reply) ask(t *testing.T, site *installation) string {
	t.Helper()
	var items []string
	switch {
	case r.Command != "":
		items = slices.Collect(strings.Lines(site.deputy(t, strings.Fields(r.Command)...)))
	case r.User == "":
		return newBrowser(t).send(http.MethodGet, r.Get, "", http.StatusOK).Raw
	case r.Say != "":
		return string(expect(t, site.As(t, r.User).Chat(r.Say), "complete", "ok").Last("tool_result").Result)
	case strings.HasSuffix(r.Get, "/stream"):
		for _, event := range site.As(t, r.User).Open(http.MethodGet, r.Get, nil).Rest().Events {
			items = append(items, fmt.Sprintf(`{"id":%d,"data":%s}`, event.ID, event.JSON))
		}
	default:
		var body json.RawMessage
		site.As(t, r.User).Get(r.Get, &body)
		return string(body)
	}
	return "[" + strings.Join(items, ",") + "]"
}

// collectReplies asks about all that the installation has stored.
func collectReplies(t *testing.T, site *installation, admin string, reads []string) replies {
	all := replies{AuditHead: site.verifyAudit(t)}
	note := func(r reply) gjson.Result {
		r.Reply = json.RawMessage(r.ask(t, site))
		all.Replies = append(all.Replies, r)
		return gjson.ParseBytes(r.Reply)
	}
	note(reply{Command: "audit export"})
	for _, user := range slices.Sorted(maps.Keys(site.running.Provider.Users)) {
		note(reply{User: user, Get: "/api/audit?limit=5"})
		note(reply{User: user, Get: "/api/conversations?q=JAMMED"})
		for _, conversation := range note(reply{User: user, Get: "/api/conversations"}).Get("conversations.#.id").Array() {
			for _, turn := range note(reply{User: user, Get: "/api/conversations/" + conversation.Str}).Get("turns.#.id").Array() {
				note(reply{User: user, Get: "/api/turns/" + turn.Str + "/stream"})
			}
		}
	}
	note(reply{Get: issuer + "/jwks"})
	for _, name := range slices.Sorted(maps.Keys(site.running.Provider.Resources)) {
		if site.running.Provider.Resources[name].OwnIssuer && len(site.Query(t, "idp", "SELECT serial FROM oauth_keys WHERE issuer = ?", "/as/"+name+"/")) > 0 {
			note(reply{Get: issuer + "/as/" + name + "/jwks"})
		}
	}
	for _, message := range reads {
		note(reply{User: admin, Say: message})
	}
	return all
}

func (all replies) check(t *testing.T, site *installation) {
	if len(all.Replies) == 0 {
		t.Fatal("the release has no replies")
	}
	for _, r := range all.Replies {
		expectWithin(t, strings.TrimSpace(r.User+" "+r.Get+r.Command+r.Say), string(r.Reply), r.ask(t, site))
	}
}

// expectWithin checks that got has all that want has. Its objects may have more.
func expectWithin(t *testing.T, what, want, got string) {
	t.Helper()
	for _, loss := range losses("", gjson.Parse(want), gjson.Parse(got)) {
		t.Errorf("%s: %s", what, loss)
	}
}

func losses(path string, want, got gjson.Result) (found []string) {
	switch {
	case want.IsObject() && got.IsObject():
		fields := got.Map()
		for key, value := range want.ForEach {
			found = append(found, losses(path+"."+key.Str, value, fields[key.Str])...)
		}
	case want.IsArray() && got.IsArray() && len(want.Array()) == len(got.Array()):
		items := got.Array()
		for i, value := range want.Array() {
			found = append(found, losses(fmt.Sprintf("%s[%d]", path, i), value, items[i])...)
		}
	case want.Type == gjson.String && got.Type == gjson.String && want.Str == got.Str:
	case want.Raw != got.Raw: // Numbers go by their digits.
		found = append(found, fmt.Sprintf("%s is %q, want %q", path, got.Raw, want.Raw))
	}
	return found
}

func TestOnlyANewFieldIsNoLoss(t *testing.T) {
	const then = `{"a":[1,{"b":"<"}],"big":9007199254740993,"none":null}`
	for now, want := range map[string]int{
		`{"new":1,"none":null,"big":9007199254740993,"a":[1,{"b":"\u003c","new":2}]}`: 0,
		`{"a":[1,{"b":"<"}],"big":9007199254740992,"none":null}`:                      1,
		`{"a":[1,{"b":"<"},2],"big":9007199254740993,"none":null}`:                    1,
		`{"a":["1",{}],"big":9007199254740993}`:                                       3,
		``:                                                                            1,
	} {
		if got := losses("", gjson.Parse(then), gjson.Parse(now)); len(got) != want {
			t.Errorf("%s: got %q, want %d losses", now, got, want)
		}
	}
}

func readJSON(t *testing.T, path string, value any) {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	must(t, json.Unmarshal(data, value))
}

// writeJSON indents only the outer levels, so that an event or a record is a line.
func writeJSON(t *testing.T, path string, value any) {
	t.Helper()
	var compact bytes.Buffer
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	must(t, encoder.Encode(value))
	must(t, os.WriteFile(path, []byte(layOut(gjson.ParseBytes(compact.Bytes()), "")+"\n"), 0o600))
}

func layOut(value gjson.Result, indent string) string {
	if value.Type != gjson.JSON || len(value.Raw) < 200 || len(indent) > 6 {
		return value.Raw
	}
	var lines []string
	for key, inner := range value.ForEach {
		line := layOut(inner, indent+"  ")
		if value.IsObject() {
			line = key.Raw + ": " + line
		}
		lines = append(lines, indent+"  "+line)
	}
	raw := strings.TrimSpace(value.Raw)
	return raw[:1] + "\n" + strings.Join(lines, ",\n") + "\n" + indent + raw[len(raw)-1:]
}
