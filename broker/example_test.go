package broker_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
)

// A user's token is exchanged for one that opens the ticketing server alone.
func Example() {
	// A stand-in for a provider that allows reading only.
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.URL.Path == "/token" {
			fmt.Fprint(w, `{"access_token": "for-ticketing", "token_type": "Bearer", "scope": "tickets:read"}`)
			return
		}
		fmt.Fprintf(w, `{"issuer": "http://%s", "token_endpoint": "http://%[1]s/token"}`, r.Host)
	}))
	defer provider.Close()

	b, err := broker.New(broker.Config{
		Issuer:       provider.URL,
		ClientID:     "my-agent",
		ClientSecret: "my-secret",
		Servers: map[string]broker.Server{"ticketing": {
			URL:  "https://tickets.example.com/mcp",
			Auth: broker.Auth{Method: "token_exchange"},
		}},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer b.Close()

	// In an MCP server, mcpauth gives you the user.
	carol := identity.User{Subject: "carol", Token: "her-own-token"}
	grant := b.Authorize(context.Background(), broker.Request{
		User:   carol,
		Server: "ticketing",
		Scopes: []string{"tickets:read", "tickets:write"},
	})
	fmt.Println(grant.Outcome, grant.Granted)
	fmt.Println(grant.Reason)
	// Output:
	// partial [tickets:read]
	// The identity provider refused tickets:write for carol.
}

func ExampleGrant_Transport() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, "Hello,", r.Header.Get("X-Auth-User"))
	}))
	defer server.Close()

	b, err := broker.New(broker.Config{Servers: map[string]broker.Server{
		"greeter": {URL: server.URL, Auth: broker.Auth{Method: "headers"}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	defer b.Close()

	grant := b.Authorize(context.Background(), broker.Request{User: identity.User{Username: "bob"}, Server: "greeter"})
	if !grant.OK() {
		log.Fatal(grant.Reason)
	}
	client := &http.Client{Transport: grant.Transport(nil)}
	resp, err := client.Get(server.URL)
	if err != nil {
		log.Fatal(err)
	}
	defer resp.Body.Close()
	if _, err := io.Copy(os.Stdout, resp.Body); err != nil {
		log.Fatal(err)
	}
	// Output: Hello, bob
}

// With a shared key no provider sees the user, so the broker keeps writes to WriteRoles.
func ExampleServer() {
	b, err := broker.New(broker.Config{Servers: map[string]broker.Server{"wiki": {
		URL:        "https://wiki.example.com/mcp",
		Auth:       broker.Auth{Method: "api_key", Key: "shared-key"},
		Scopes:     []broker.Scope{{Name: "wiki:read"}, {Name: "wiki:write", Write: true}},
		WriteRoles: []string{"editor"},
	}}})
	if err != nil {
		log.Fatal(err)
	}
	defer b.Close()

	grant := b.Authorize(context.Background(), broker.Request{
		User:   identity.User{Username: "carol", Roles: []string{"viewer"}},
		Server: "wiki",
		Scopes: []string{"wiki:read", "wiki:write"},
	})
	fmt.Println(grant.Outcome, grant.Granted, grant.ReadOnly)
	fmt.Println(grant.Reason)
	// Output:
	// partial [wiki:read] true
	// Deputy refused wiki:write for carol: anything beyond reading wiki needs the role or group editor.
}
