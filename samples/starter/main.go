// Command starter is the smallest guarded MCP server: meeting rooms, kept in
// memory. docs/writing-a-server.md copies it and adds a tool.
package main

import (
	"flag"
	"log"
	"net/http"
	"time"

	"example.com/deputy/mcpauth"
)

func main() {
	listen := flag.String("listen", "127.0.0.1:9100", "address to listen on")
	issuer := flag.String("issuer", "http://127.0.0.1:9400", "URL of the identity provider")
	flag.Parse()

	server, err := newServer(mcpauth.Config{Issuer: *issuer, Audience: "http://" + *listen})
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("serving http://%s/mcp", *listen)
	web := http.Server{Addr: *listen, Handler: server, ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(web.ListenAndServe())
}

func newServer(config mcpauth.Config) (*mcpauth.Server, error) {
	server, err := mcpauth.NewServer("rooms", config)
	if err != nil {
		return nil, err
	}
	office := &office{bookings: map[string]string{"north": "", "south": ""}}

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "list_rooms",
		Description: "List the meeting rooms, and who has booked each.",
		Scopes:      []string{"rooms:read"},
		Effect:      mcpauth.ReadOnly,
	}, office.listRooms)

	return server, nil
}
