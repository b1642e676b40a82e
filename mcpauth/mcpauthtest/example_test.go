package mcpauthtest_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"example.com/deputy/mcpauth/mcpauthtest"
	"example.com/deputy/samples/ticketing"
)

// In a test, Start and Serve do the closing.
func Example() {
	idp := mcpauthtest.NewProvider()
	defer idp.Close()
	server, err := ticketing.New(context.Background(), ticketing.Config{Auth: idp.Config()})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	web := httptest.NewServer(server)
	defer web.Close()

	for _, role := range []string{"user", "admin"} {
		token := idp.Token(mcpauthtest.User{Username: "ann", Roles: []string{role}, Organizations: []string{"msi"}, Scopes: []string{"tickets:write"}})
		result := mcpauthtest.Call(web.URL+"/mcp", token, "resolve_ticket", `{"ticket_id": 1}`)
		fmt.Println(result.Outcome, result.Text)
	}
	// Output:
	// forbidden The tool resolve_ticket needs the role admin, which ann does not have.
	// ok {"success":true,"ticket_id":1,"message":"Resolved ticket 1 as ann."}
}
