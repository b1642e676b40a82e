package ticketing_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"example.com/deputy/mcpauth/mcpauthtest"
	"example.com/deputy/samples/ticketing"
)

// Ticket 1 belongs to msi, so for anyone else it does not exist.
func ExampleNew() {
	idp := mcpauthtest.NewProvider()
	defer idp.Close()
	server, err := ticketing.New(context.Background(), ticketing.Config{Auth: idp.Config()})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	web := httptest.NewServer(server)
	defer web.Close()

	for _, organization := range []string{"msi", "eng"} {
		token := idp.Token(mcpauthtest.User{Organizations: []string{organization}, Scopes: []string{"tickets:read"}})
		result := mcpauthtest.Call(web.URL+"/mcp", token, "get_ticket", `{"ticket_id": 1}`)
		fmt.Println(organization, "finds it:", result.Outcome == mcpauthtest.OK)
	}
	// Output:
	// msi finds it: true
	// eng finds it: false
}
