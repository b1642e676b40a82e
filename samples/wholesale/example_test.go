package wholesale_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"example.com/deputy/mcpauth"
	"example.com/deputy/mcpauth/mcpauthtest"
	"example.com/deputy/samples/wholesale"
)

// A read can need a scope of its own.
func ExampleNew() {
	idp := mcpauthtest.NewProvider()
	defer idp.Close()
	server, err := wholesale.New(context.Background(), wholesale.Config{Auth: func(string) mcpauth.Config { return idp.Config() }})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	web := httptest.NewServer(server)
	defer web.Close()

	token := idp.Token(mcpauthtest.User{Scopes: []string{"pricing:read"}})
	fmt.Println(mcpauthtest.Call(web.URL+"/pricing/mcp", token, "quote_price", `{"product": "basketballs", "quantity": 1500}`).Outcome)
	fmt.Println(mcpauthtest.Call(web.URL+"/pricing/mcp", token, "get_margin", `{"product": "basketballs"}`).Outcome)
	// Output:
	// ok
	// insufficient_scope
}
