package llm_test

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"example.com/deputy/internal/model/llm"
	"example.com/deputy/internal/model/llm/llmtest"
	"example.com/deputy/orchestrator"
)

func TestTheRouterFindsAWayAndKeepsToIt(t *testing.T) {
	const write, margin = "[{s [s:read s:write]}]", "[{t [t:read t:margin]}]"
	var (
		called    = llmtest.Route("s s:read s:write")
		filled    = llmtest.Say(`{"s": "write", "t": "none"}`)
		noSchemas = refuse(http.StatusBadRequest, "", "This response_format type is unavailable now")
	)
	tests := map[string]struct {
		function, schema, forced llmtest.Reply
		want                     string
		// requests are those of each of three turns.
		requests [3]int
	}{
		"a function":            {function: called, want: write, requests: [3]int{1, 1, 1}},
		"an empty reply":        {schema: filled, want: write, requests: [3]int{2, 1, 1}},
		"scopes and no servers": {function: llmtest.Use("select_servers", `{"scopes": ["s:read"]}`), schema: filled, want: write, requests: [3]int{2, 1, 1}},
		"only invented servers": {function: llmtest.Route("s:read"), schema: llmtest.Say(`{"s":"none","t":"t:margin"}`), want: margin, requests: [3]int{2, 1, 1}},
		"no tools at all":       {function: refuse(http.StatusBadRequest, "", "m does not support tools"), schema: filled, want: write, requests: [3]int{2, 1, 1}},
		"a reply that runs on":  {function: llmtest.Reply{Text: []string{"So"}, TooLong: true}, schema: filled, want: write, requests: [3]int{2, 1, 1}},
		"no schemas":            {function: hello, schema: noSchemas, forced: called, want: write, requests: [3]int{3, 1, 1}},
		"a schema ignored":      {function: hello, schema: hello, forced: called, want: write, requests: [3]int{3, 1, 1}},
		"nothing usable":        {function: hello, schema: llmtest.Say(`{"s": "write", "t": "all"}`), want: "did not choose", requests: [3]int{3, 3, 1}},
		"a bad key":             {function: refuse(http.StatusUnauthorized, "", "no"), schema: filled, want: "model.api_key", requests: [3]int{1, 1, 1}},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			onEveryAPI(t, always(func(r llmtest.Request) llmtest.Reply {
				switch {
				case r.Schema != nil && len(r.Tools) == 0:
					return test.schema
				case r.Forced == "select_servers":
					return test.forced
				}
				return test.function
			}), func(r rig) {
				for turn, want := range test.requests {
					before := len(r.Requests())
					route, err := r.client.Route(r.Context(), orchestrator.Question{Servers: catalogue, Messages: []string{"Hello"}})
					if got := fmt.Sprint(route.Servers, err); !strings.Contains(got, test.want) || err != nil && route.Servers != nil || len(r.Requests())-before != want {
						r.Errorf("turn %d: %s, after %d requests", turn, got, len(r.Requests())-before)
					}
				}
			})
		})
	}
}

func TestASchemaIsAskedAtZeroTemperatureWhereThatIsTaken(t *testing.T) {
	onEveryAPI(t, always(func(r llmtest.Request) llmtest.Reply {
		if r.Model == "reasoner" && bytes.Contains(r.Body, []byte("temperature")) {
			return refuse(http.StatusBadRequest, "", "Unsupported parameter: 'temperature'")
		} else if r.Schema != nil {
			return llmtest.Say(`{"s": "read"}`)
		}
		return hello
	}), func(r rig) {
		for name, want := range map[string]bool{"small": true, "reasoner": false} {
			_, err := r.with(func(s *llm.Settings) { s.Name = name }).client.Route(r.Context(), question)
			if err != nil || bytes.Contains(r.last().Body, []byte(`"temperature":0`)) != want {
				r.Errorf("%v, for %s", err, r.last().Body)
			}
		}
	})
}

func TestTheFormIsAlsoShownWhereSchemasAreOftenIgnored(t *testing.T) {
	onEveryAPI(t, inTurn(hello, llmtest.Say(`{"s": "read"}`)), func(r rig) {
		want := map[llm.API]string{llm.APIMessages: `[Route that request. Replace each ? with "none", "read", "write" or "t:margin": {"s": ?, "t": ?}]`}[r.api]
		_, err := r.client.Route(r.Context(), orchestrator.Question{Servers: catalogue, Messages: []string{"Hello"}})
		if got := strings.TrimSpace(r.last().Messages[1].Note); err != nil || got != want {
			r.Errorf("got %q, %v", got, err)
		}
	})
}
