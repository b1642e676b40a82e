package mcpauth_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/identity"
	"example.com/deputy/mcpauth"
	"example.com/deputy/mcpauth/mcpauthtest"
)

func Example() {
	idp := mcpauthtest.NewProvider()
	defer idp.Close()

	// In production: mcpauth.Config{Issuer: "https://idp.example", Audience: "https://rooms.example"}.
	server, err := mcpauth.NewServer("rooms", idp.Config())
	if err != nil {
		log.Fatal(err)
	}
	type request struct {
		Room  string `json:"room" enum:"north,south" description:"The room to book."`
		Hours int    `json:"hours,omitempty" min:"1" max:"8" default:"1" description:"For how long."`
	}
	type booking struct {
		request
		By string `json:"by"`
	}
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "book_room",
		Description: "Book a meeting room.",
		Scopes:      []string{"rooms:write"},
		Roles:       []string{"staff"},
		Effect:      mcpauth.Write,
	}, func(ctx context.Context, user identity.User, in request) (booking, error) {
		mcpauth.Logger(ctx).Info("room booked", "room", in.Room)
		return booking{in, user.Username}, nil
	})
	web := httptest.NewServer(server)
	defer web.Close()

	for _, user := range []mcpauthtest.User{
		{Username: "ann", Roles: []string{"staff"}, Scopes: []string{"rooms:write"}},
		{Username: "ann", Roles: []string{"staff"}, Scopes: []string{"rooms:read"}},
		{Username: "ben", Roles: []string{"guest"}, Scopes: []string{"rooms:write"}},
	} {
		fmt.Println(mcpauthtest.Call(web.URL+"/mcp", idp.Token(user), "book_room", `{"room": "north"}`).Text)
	}
	// Output:
	// {"room":"north","hours":1,"by":"ann"}
	// The tool book_room needs the scope rooms:write, which the token does not have.
	// The tool book_room needs the role staff, which ben does not have.
}

// A tool that is already written for mcp-go needs one more option.
func ExampleRequire() {
	idp := mcpauthtest.NewProvider()
	defer idp.Close()
	server, err := mcpauth.NewServer("greeter", idp.Config())
	if err != nil {
		log.Fatal(err)
	}
	greet := func(ctx context.Context, _ mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		user, _ := mcpauth.User(ctx)
		return mcp.NewToolResultText("Hello, " + user.Username + "."), nil
	}
	server.MCP().AddTool(mcp.NewTool("greet", mcpauth.Require([]string{"greet"})), greet)
	server.MCP().AddTool(mcp.NewTool("forgotten"), greet)
	web := httptest.NewServer(server)
	defer web.Close()

	token := idp.Token(mcpauthtest.User{Username: "ann", Scopes: []string{"greet"}})
	fmt.Println(mcpauthtest.Call(web.URL+"/mcp", token, "greet", "").Text)
	fmt.Println(mcpauthtest.Call(web.URL+"/mcp", token, "forgotten", "").Text)
	// Output:
	// Hello, ann.
	// The tool forgotten declares no scope or role, so nobody may call it.
}

func ExampleProtect() {
	config := mcpauth.Config{Issuer: "https://idp.example", Audience: "https://api.example", Path: "/me"}
	api, err := mcpauth.Protect("profile", config, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, _ := mcpauth.User(r.Context())
		fmt.Fprintln(w, user.Username)
	}))
	if err != nil {
		log.Fatal(err)
	}

	reply := httptest.NewRecorder()
	api.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "https://api.example/me", nil))
	fmt.Println(reply.Code, reply.Header().Get("WWW-Authenticate"))
	// Output:
	// 401 Bearer resource_metadata="https://api.example/.well-known/oauth-protected-resource/me"
}
