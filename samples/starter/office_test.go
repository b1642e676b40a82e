package main

import (
	"testing"

	"example.com/deputy/mcpauth/mcpauthtest"
)

// start runs a provider and the server until the test ends.
func start(t *testing.T) (idp *mcpauthtest.Provider, url string) {
	idp = mcpauthtest.Start(t)
	server, err := newServer(idp.Config())
	if err != nil {
		t.Fatal(err)
	}
	return idp, mcpauthtest.Serve(t, server) + "/mcp"
}

func TestListRooms(t *testing.T) {
	idp, url := start(t)
	mcpauthtest.Call(url, idp.Token(mcpauthtest.User{}), "list_rooms", "").Want(t, mcpauthtest.InsufficientScope)

	reader := idp.Token(mcpauthtest.User{Scopes: []string{"rooms:read"}})
	if list := mcpauthtest.Decode[roomList](t, mcpauthtest.Call(url, reader, "list_rooms", "")); len(list.Rooms) != 2 {
		t.Errorf("got %+v, want two rooms", list)
	}
}
