package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

func TestWhatOneCallerWasListedIsNeverAnothersList(t *testing.T) {
	t.Parallel()
	server := newCareless(modern)
	server.tools = `,{"name":"x_write"},{"name":"x_read","annotations":{"readOnlyHint":true},"outputSchema":{"type":"array"}}` +
		`,{"name":"x_admin","_meta":{"deputy/roles":["admin"]}},{"name":"x_ruled"}`
	demo := start(t, `
servers:
  s: {url: %[1]q, %[2]s, rules: [{tool: x_ruled, when: "user.username == 'bob'", then: deny}]}
  t: {url: %[1]q, %[2]s, read_only_tools: [x_write], pin_tools: true}`, listen(t, server), sharedKey)
	alice, bob, reader := as(t, demo, "alice", "cursor", readWrite), as(t, demo, "bob", "cursor", readWrite), as(t, demo, "alice", "cursor", "mcp:read")

	for range 2 { // The second time, every form is remembered.
		for _, c := range []struct {
			caller     agent
			path, want string
		}{
			{alice, "/mcp/s", "x_write x_read x_admin x_ruled"},
			{bob, "/mcp/s", "x_write x_read"},
			{reader, "/mcp/s", "x_read"},
			{reader, "/mcp/t", "x_write x_read"},
			{alice, "/mcp", "s__x_write s__x_read s__x_admin s__x_ruled t__x_write t__x_read t__x_admin t__x_ruled"},
			{bob, "/mcp", "s__x_write s__x_read t__x_write t__x_read t__x_ruled"},
			{reader, "/mcp", "s__x_read t__x_write t__x_read"},
		} {
			for _, revision := range []string{modern, legacy} {
				client := &mcpClient{agent: c.caller, path: c.path, revision: revision, capabilities: "{}", headers: []string{"Mcp-Protocol-Version: " + revision}}
				body := client.send("tools/list", "{}").Body
				var names []string
				for _, name := range field(t, body, `result.tools.#(name%"*x_*")#.name`).Array() {
					names = append(names, name.Str)
				}
				equal(t, c.path+" on "+revision, strings.Join(names, " "), c.want)
				if strings.Contains(string(body), `"outputSchema":{"type":"array"}`) != (revision == modern) {
					t.Errorf("%s on %s has another revision's form: %s", c.path, revision, body)
				}
			}
		}
	}
}

func TestNoSpellingOfAListGetsPastItsFilter(t *testing.T) {
	t.Parallel()
	server, url := upstream(t)
	reader := as(t, start(t, plainServer, url), "bob", "cursor", "mcp:read")
	const look, change = `{"name":"look","annotations":{"readOnlyHint":true}}`, `{"name":"change"}`
	for reply, listsLook := range map[string]bool{
		`{"id":1,"result":{"tools":[BOTH]},"result":{"tools":[BOTH]}}`:                           true,
		`{"id":1,"Result":{"tools":[BOTH]},"r\u0065sult":{"t\u006fols":[BOTH]}}`:                 true,
		`{"id":1,"result":{"tools":[BOTH],"TOOLS":[BOTH],"tools":[BOTH]}}`:                       true,
		`{"id":1,"result":{"tools":[{"name":"look","annotations":{"readOnlyHint":"change"}}]}}`:  false,
		`{"id":1,"result":{"tools":[BOTH],"score":NaN}}`:                                         false,
		`[{"id":1,"result":{"tools":[BOTH]}}]`:                                                   false,
		`{"id":1,"result":{"tools":[]}} {"id":1,"result":{"tools":[{"name":"change","a":"b"}]}}`: false,
	} {
		for kind, frame := range map[string]string{"application/json": "%s", "text/event-stream": "data: %s\n\n"} {
			server.on("", func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", kind)
				fmt.Fprintf(w, frame, strings.ReplaceAll(reply, "BOTH", change+","+look))
			})
			got := string(reader.post("/mcp/s", message("tools/list", "{}")).Body)
			if strings.Contains(got, "change") || strings.Contains(got, look) != listsLook {
				t.Errorf("%s, as %s, became %s", reply, kind, got)
			}
		}
	}
}
