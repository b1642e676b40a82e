package gateway_test

import (
	"fmt"
	"io"
	"net/http"
	"testing"
)

// BenchmarkCall is a read with a cached token and the audit log on. The client
// and the server run in this process too, so "direct" is the part to subtract.
func BenchmarkCall(b *testing.B) {
	server, _ := upstream(b)
	url := listen(b, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Mcp-Param-Fast") == "" { // Deputy's own handshake and tool list.
			server.next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"jsonrpc":"2.0","id":1,"result":{"content":[{"type":"text","text":"seen"}]}}`)
	}))
	demo := start(b, `
limits: {gateway_calls_per_minute: 100000000}
servers: {s: {url: %q, description: x, auth: {method: token_exchange, audience: ticketing}}}`, url)
	caller := as(b, demo, "bob", "cursor", readWrite)

	for name, origin := range map[string]string{"direct": url, "gateway": demo.URL} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			caller.URL = origin
			for b.Loop() {
				response := caller.open(http.MethodPost, "/mcp/s", callOf("look", `{"id":1}`), "Mcp-Param-Fast: 1")
				_, _ = io.Copy(io.Discard, response.Body)
				if response.Body.Close(); response.StatusCode != http.StatusOK {
					b.Fatal(response.Status)
				}
			}
		})
	}
}
