package gateway_test

import (
	"encoding/json"
	"maps"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/deputy/internal/testenv"
)

func TestTheOfficialClientsNeedOnlyTheURL(t *testing.T) {
	t.Parallel()
	for _, client := range []string{"sdk", "client"} {
		for path, tool := range map[string]string{"/mcp": "ticketing__create_ticket", "/mcp/ticketing": "create_ticket"} {
			t.Run(client+path, func(t *testing.T) {
				t.Parallel()
				demo := start(t, "{}")
				if output, err := testenv.Judge(t, "gateway-client.js", client, demo.URL+path, "bob", tool).CombinedOutput(); err != nil {
					t.Fatalf("%v\n%s", err, output)
				}
				equal(t, "tickets", strings.Join(demo.Query(t, "ticketing", "SELECT title || ' by ' || created_by FROM tickets WHERE title LIKE '% refresh' ORDER BY id"), ", "),
					"Before refresh by bob, After refresh by bob")
				equal(t, "audited writes", strings.Count(trail(t, demo), "tool bob registered ticketing create_ticket ok"), 2)
			})
		}
	}
}

func TestServerEverythingScoresTheSameThroughTheGateway(t *testing.T) {
	t.Parallel()
	direct := testenv.EverythingHTTP(t)
	demo := start(t, `servers: {everything: {url: %q, description: x}}`, direct)
	token := as(t, demo, "alice", "cursor", readWrite).Token

	// The suite cannot send a token.
	gateway, _ := url.Parse(demo.URL)
	signedIn := listen(t, &httputil.ReverseProxy{FlushInterval: -1, Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(gateway)
		r.Out.Host = r.In.Host
		r.Out.Header.Set("Authorization", "Bearer "+token)
	}})

	want, got := score(t, direct), score(t, signedIn+"/mcp/everything")
	passed := 0
	for _, check := range slices.Sorted(maps.Keys(want)) {
		// The one difference: server-everything takes any Origin, and the gateway does not.
		if strings.Contains(check, "rebinding-rejected") {
			want[check] = "SUCCESS"
		}
		equal(t, check, got[check], want[check])
		if got[check] == "SUCCESS" {
			passed++
		}
	}
	t.Logf("%d of %d checks pass; the rest need the suite's own fixture tools", passed, len(want))
	if passed < 10 || len(got) != len(want) {
		t.Errorf("%d of %d checks passed, and %d ran directly", passed, len(got), len(want))
	}
}

var timestamp = regexp.MustCompile(`-\d{4}-\d\d-\d\dT.*`)

// score runs the suite's server scenarios, and returns the status of each check.
func score(t *testing.T, url string) map[string]string {
	folder := t.TempDir()
	output, _ := testenv.Conformance(t, "server", "--url", url, "--output-dir", folder).CombinedOutput() // It exits 1 if any check fails.
	files, _ := filepath.Glob(filepath.Join(folder, "*", "checks.json"))
	if len(files) == 0 {
		t.Fatalf("the suite gave no results:\n%s", output)
	}
	statuses := map[string]string{}
	for _, file := range files {
		var checks []struct{ ID, Status string }
		if data, err := os.ReadFile(file); err != nil || json.Unmarshal(data, &checks) != nil {
			t.Fatalf("%s cannot be read: %v", file, err)
		}
		for _, check := range checks {
			if check.Status != "INFO" {
				statuses[timestamp.ReplaceAllString(filepath.Base(filepath.Dir(file)), "")+" "+check.ID] = check.Status
			}
		}
	}
	return statuses
}
