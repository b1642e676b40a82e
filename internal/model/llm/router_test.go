package llm

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"example.com/deputy/broker"
	"example.com/deputy/orchestrator"
)

var routable = orchestrator.Question{
	Servers:  []orchestrator.Server{{Name: "s", Description: "Samples", Scopes: []broker.Scope{{Name: "s:write", Description: "Change", Write: true}}}},
	Messages: []string{"Earlier", "Now"},
	Used:     []string{"s"},
}

func selecting(arguments ...string) string {
	var calls []string
	for _, one := range arguments {
		calls = append(calls, `{"function":{"name":"select_servers","arguments":`+quoted(one)+`}}`)
	}
	return `{"choices":[{"message":{"tool_calls":[` + strings.Join(calls, ",") + `]}}],"usage":{"total_tokens":3}}`
}

func writing(text string) string { return `{"choices":[{"message":{"content":` + quoted(text) + `}}]}` }

func TestRouterAnswers(t *testing.T) {
	const picks, want = `{"servers":[{"name":"s","scopes":["r","w"]},{"name":"t"}]}`, "[{s [r w]} {t []}]"
	for body, want := range map[string]string{
		selecting(picks):            want,
		selecting(quoted(picks)):    want,
		selecting(`{"servers":[]}`): "[]",
		selecting(`{"servers":"[{\"name\":\"s\",\"scopes\":\"r w\"},\"t\"]"}`):                 want,
		selecting(`{"servers":{"name":"s","scopes":["r","w"]}}`, `{"servers":[{"name":"t"}]}`): want,
		writing("Sure {thing}:\n```json\n" + picks + "\n```"):                                  want,
		writing(`<think>{"servers":["no"]}</think>` + picks):                                   want,
		writing(`<tool_call>{"name":"select_servers","arguments":` + quoted(picks) + `}`):      want,
		say(picks) + finish("stop"):                                                            want,
	} {
		p := newProvider(t, "", refusing(http.StatusOK, body))
		if route, err := p.Route(t.Context(), routable); err != nil || fmt.Sprint(route.Servers) != want || route.By != "model" || len(p.bodies) != 1 {
			t.Errorf("%s: got %v, %v", body, route, err)
		}
	}
}

func TestRouterRequest(t *testing.T) {
	p := newProvider(t, "router_name: small", refusing(http.StatusOK, selecting(`{"servers":[]}`)))
	if route, err := p.Route(t.Context(), routable); err != nil || route.Usage.TotalTokens != 3 {
		t.Fatal(route, err)
	}
	expect(t, p.last(), map[string]string{
		"@keys": `["messages","model","stream","tools"]`, "model": `"small"`, "stream": "false",
		"tools.#.function.name": `["select_servers"]`, "messages.1": `{"role":"user","content":"Now"}`,
	})
	for _, want := range []string{"- s: Samples", `scope "s:write" (write): Change`, "latest last: s", `- "Earlier"`} {
		if system := p.last().Get("messages.0.content").Str; !strings.Contains(system, want) {
			t.Errorf("%q is not in %q", want, system)
		}
	}
}

func TestTheOperatorsHeadersWinOverDeputysOwn(t *testing.T) {
	for headers, want := range map[string]string{"{}": "application/json text/event-stream", "{Accept: '*/*'}": "*/* */*"} {
		p := newProvider(t, "headers: "+headers, refusing(http.StatusOK, selecting(`{"servers":[]}`)))
		if _, err := p.Route(t.Context(), routable); err != nil {
			t.Fatal(err)
		}
		routing := p.requests[0].Header.Get("Accept")
		collect(t, p.Client, promptOf(user("Hi")))
		if got := routing + " " + p.requests[1].Header.Get("Accept"); got != want {
			t.Errorf("with %s, the router and the model accept %s, want %s", headers, got, want)
		}
	}
}

func TestRouterIsForcedOnlyWhenItMustBe(t *testing.T) {
	chatty := func(whenForced answer) *provider {
		return newProvider(t, "", func(body gjson.Result) *http.Response {
			if body.Get("tool_choice.function.name").Str == routerFunction {
				return whenForced(body)
			}
			return refusing(http.StatusOK, writing("Hello!"))(body)
		})
	}
	if route, err := chatty(refusing(http.StatusOK, selecting(`{"servers":["s"]}`))).Route(t.Context(), routable); err != nil || len(route.Servers) != 1 {
		t.Errorf("got %v, %v", route, err)
	}

	// What is refused rests at once, and what is only answered badly the second time.
	p := chatty(refusing(http.StatusBadRequest, errorBody("This tool_choice is not supported")))
	for turn, requests := range []int{3, 5, 6, 7, 10} {
		if turn == 4 {
			later := p.now().Add(2 * restTime)
			p.now = func() time.Time { return later }
		}
		if _, err := p.Route(t.Context(), routable); err == nil || !strings.Contains(err.Error(), "did not choose") || len(p.bodies) != requests {
			t.Errorf("after %d requests: %v", len(p.bodies), err)
		}
	}
}

func TestTheFormReachesEveryScope(t *testing.T) {
	f := formOf([]orchestrator.Server{
		{Name: "pricing", Scopes: []broker.Scope{{Name: "p:read"}, {Name: "p:margin"}, {Name: "p:write", Write: true}}},
		{Name: "mail", Scopes: []broker.Scope{{Name: "m:read"}, {Name: "m:send", Write: true}, {Name: "m:purge", Write: true}}},
		{Name: "files"},
	})
	expect(t, gjson.ParseBytes(f.schema()), map[string]string{
		"properties.@keys": `["_intent","pricing","mail","files"]`, "required": `["_intent","pricing","mail","files"]`, "additionalProperties": "false",
		"properties.pricing.enum": `["none","read","p:margin","write","p:margin and write"]`,
	})
	for answer, want := range map[string]string{
		`{"pricing":"p:margin","mail":"none","files":"write"}`:     "[{pricing [p:read p:margin]} {files []}] true",
		`{"pricing":"p:margin and write","mail":"m:send"}`:         "[{pricing [p:read p:margin p:write]} {mail [m:read m:send]}] true",
		"```json\n" + `{"pricing":"none","other":"write"}` + "```": "[] true",

		`{"_intent":"command pricing","pricing":"write"}`:                         "[{pricing [p:read p:write]}] true",
		`{"_intent":"command pricing","pricing":"read"}`:                          "[{pricing [p:read]}] true",
		`{"_intent":"command mail","pricing":"write","mail":"m:send"}`:            "[{pricing [p:read]} {mail [m:read m:send]}] true",
		`{"_intent":"command mail and others","pricing":"write","mail":"m:send"}`: "[{pricing [p:read p:write]} {mail [m:read m:send]}] true",
		`{"_intent":"question","pricing":"p:margin and write","mail":"m:send"}`:   "[{pricing [p:read p:margin]} {mail [m:read]}] true",
		`{"pricing":"write","_intent":"none"}`:                                    "[{pricing [p:read]}] true",

		`{"_intent":"command pricing"}`:        "[] false",
		`{"pricing":"write","mail":"write"}`:   "[] false",
		`{"pricing":"read","pricing":"write"}`: "[] false",
		`{"pricing":["write"]}`:                "[] false",
		`{"pricing":"write"`:                   "[] false",
		`{}`:                                   "[] false",
	} {
		if got := fmt.Sprint(f.read(answer)); got != want {
			t.Errorf("%s: got %s, want %s", answer, got, want)
		}
	}
}
