package broker_test

import (
	"net/http"
	"strings"
	"testing"

	"example.com/deputy/broker"
)

const read, write = "tickets:read", "tickets:write"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// expect checks a decision. The reason is a part of the sentence, or "" for none.
func expect(t *testing.T, g broker.Grant, outcome broker.Outcome, granted, reason string) {
	t.Helper()
	if g.Outcome != outcome || strings.Join(g.Granted, " ") != granted || !strings.Contains(g.Reason, reason) || reason == "" && g.Reason != "" {
		t.Errorf("got %s %v %q\nwant %s [%s] %q", g.Outcome, g.Granted, g.Reason, outcome, granted, reason)
	}
	if g.Requested == nil || g.Granted == nil {
		t.Errorf("nil scopes in %+v", g)
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }
