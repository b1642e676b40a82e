package testenv

import (
	"encoding/json"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

const conformanceScript = "node_modules/@modelcontextprotocol/conformance/dist/index.js"

// Conformance returns a command that runs the official MCP conformance suite,
// with its servers kept on loopback.
func Conformance(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return Judge(t, append([]string{"--import", "./loopback.js", conformanceScript}, args...)...)
}

// WithToken returns a loopback URL that forwards to endpoint and adds a bearer
// token, for the conformance suite, which cannot send one. The Host header goes
// through unchanged, so that the server's own check of it is what gets judged.
func WithToken(t testing.TB, endpoint, token string) string {
	t.Helper()
	target, err := url.Parse(endpoint)
	Must(t, err)
	proxy := httptest.NewServer(Streaming(&httputil.ReverseProxy{FlushInterval: -1, Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.URL.Scheme, r.Out.URL.Host = target.Scheme, target.Host
		r.Out.Header.Set("Authorization", "Bearer "+token)
	}}))
	t.Cleanup(func() {
		proxy.CloseClientConnections()
		proxy.Close()
	})
	return proxy.URL + target.Path
}

// Check is one finding of the conformance suite.
type Check struct {
	Scenario string
	ID       string `json:"id"`
	// Status is SUCCESS, FAILURE, WARNING, SKIPPED or INFO.
	Status string `json:"status"`
	Error  string `json:"errorMessage"`
}

// resultFolder matches the name under which the suite saves a scenario's checks.
var resultFolder = regexp.MustCompile(`^server-(.+)-\d{4}-\d\d-\d\dT`)

// ServerChecks runs the conformance suite's server scenarios against endpoint,
// and returns every finding. args choose the scenarios, as in "--suite", "all".
func ServerChecks(t testing.TB, endpoint string, args ...string) []Check {
	t.Helper()
	results := t.TempDir()
	// The exit status says only that some check failed, which is the caller's to judge.
	output, runErr := Conformance(t, append([]string{"server", "--url", endpoint, "--output-dir", results}, args...)...).CombinedOutput()

	files, _ := filepath.Glob(filepath.Join(results, "*", "checks.json")) // The pattern is well formed.
	var all []Check
	for _, file := range files {
		var checks []Check
		content, err := os.ReadFile(file)
		if err == nil {
			err = json.Unmarshal(content, &checks)
		}
		name := resultFolder.FindStringSubmatch(filepath.Base(filepath.Dir(file)))
		if err != nil || name == nil {
			t.Fatalf("cannot read the results in %s: %v", file, err)
		}
		for _, check := range checks {
			check.Scenario = name[1]
			all = append(all, check)
		}
	}
	if len(all) == 0 {
		t.Fatalf("the conformance suite checked nothing: %v\n%s", runErr, output)
	}
	return all
}
