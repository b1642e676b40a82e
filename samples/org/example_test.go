package org_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"example.com/deputy/mcpauth/mcpauthtest"
	"example.com/deputy/samples/org"
)

// Even an admin changes nothing with a token that was issued for reading.
func ExampleNew() {
	idp := mcpauthtest.NewProvider()
	defer idp.Close()
	server, err := org.New(context.Background(), org.Config{Auth: idp.Config()})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	web := httptest.NewServer(server)
	defer web.Close()

	for _, scope := range []string{"org:read", "org:write"} {
		token := idp.Token(mcpauthtest.User{Roles: []string{"admin"}, Organizations: []string{"msi"}, Scopes: []string{scope}})
		fmt.Println(scope, mcpauthtest.Call(web.URL+"/mcp", token, "add_member", `{"organization": "msi", "username": "carol"}`).Outcome)
	}
	// Output:
	// org:read insufficient_scope
	// org:write ok
}
