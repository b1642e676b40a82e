package mcpclient_test

import (
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/deputy/broker"
	"example.com/deputy/orchestrator"
)

func TestAFreshListWasAskedForAfterItsCallerCame(t *testing.T) {
	var asked atomic.Int64
	server := serve(t, script{"tools/list": func(c call) {
		c.reply(fmt.Sprintf(`{"ttlMs":60000,"tools":[{"name":"%d"},{"name":%q}]}`, asked.Add(1), c.request.Header.Get("X-Auth-User")))
	}})
	client, _ := server.connect(t)
	var callers sync.WaitGroup
	for i := range 16 {
		user := fmt.Sprint("user", i%2)
		grant := client.grantFor(t, user, "s", broker.Auth{Method: "headers"})
		callers.Go(func() {
			for range 20 {
				before := asked.Load()
				tools, err := client.FreshTools(t.Context(), grant)
				if err != nil {
					t.Error(err)
					return
				}
				if number, _ := strconv.ParseInt(tools[0].Name, 10, 64); number <= before || tools[1].Name != user {
					t.Errorf("%s came after list %d, and got list %d, which was for %s", user, before, number, tools[1].Name)
				}
			}
		})
	}
	callers.Wait()
}

func TestAResultIsItsOwnRequestsWhateverElseTheReplyHolds(t *testing.T) {
	says := func(text string) string { return fmt.Sprintf(`{"content":[{"type":"text","text":%q}]}`, text) }
	for name, test := range map[string]struct {
		messages []string
		status   orchestrator.CallStatus
		want     string
	}{
		"a key twice":        {[]string{`{"id":ID,"result":` + says("no") + `,"r\u0065sult":` + says("yes") + `}`}, orchestrator.CallOK, "yes"},
		"an error beside it": {[]string{`{"id":ID,"result":` + says("no") + `,"error":{"code":1,"message":"broken"}}`}, orchestrator.CallError, "broken"},
		"an id as text":      {[]string{`{"id":"ID","result":` + says("yes") + `}`}, orchestrator.CallOK, "yes"},
		"two answers":        {[]string{`{"id":ID,"result":` + says("yes") + `}`, `{"id":ID,"result":` + says("no") + `}`}, orchestrator.CallOK, "yes"},
		"no object":          {[]string{`{"id":ID,"result":"taken"}`}, orchestrator.CallError, "not MCP"},
	} {
		for kind, frame := range map[string]string{"application/json": "%s\n", "text/event-stream": "data: %s\n\n"} {
			t.Run(name+" in "+kind, func(t *testing.T) {
				client, grant := serve(t, script{"tools/call": func(c call) {
					c.Header().Set("Content-Type", kind)
					for _, message := range test.messages {
						fmt.Fprintf(c, frame, strings.ReplaceAll(message, "ID", string(c.ID)))
					}
				}}).connect(t)
				expect(t, client.Call(t.Context(), grant, read, nil), test.status, test.want)
			})
		}
	}
}
