// Package ticketing is a sample MCP server for support tickets. Copy it to
// start your own: server.go says who may call what, tools.go is what the tools
// do, and store.go is the SQL.
//
// It keeps three rules that any server which acts for users should:
//
//   - Who did something comes from the token, never from an argument.
//   - Every query is limited to the user's organizations, so another's ticket
//     looks just like one that does not exist.
//   - Every write is logged with its user and agent.
package ticketing

import (
	"context"
	"embed"
	"net/http"

	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/sampledb"
)

//go:embed migrations
var migrations embed.FS

// Config sets up a [Server].
type Config struct {
	Auth mcpauth.Config
	// Database is the path of a SQLite file. Empty keeps the tickets in memory.
	Database string
}

// Server serves the tools at /mcp.
type Server struct {
	handler http.Handler
	store   store
}

// New opens the database and returns the server. Close it when done.
func New(ctx context.Context, config Config) (*Server, error) {
	server, err := mcpauth.NewServer("ticketing", config.Auth)
	if err != nil {
		return nil, err
	}
	db, err := sampledb.Open(ctx, "ticketing", config.Database, migrations)
	if err != nil {
		return nil, err
	}
	s := &Server{handler: server, store: store{db}}
	s.addTools(server)
	return s, nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

// Close closes the database.
func (s *Server) Close() error { return s.store.db.Close() }

// addTools declares each tool with what it needs. A scope is what the agent was
// allowed for this request; a role is what the user is allowed at all.
func (s *Server) addTools(server *mcpauth.Server) {
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "list_tickets",
		Title:       "List tickets",
		Description: "List or search support tickets, newest first.",
		Scopes:      []string{"tickets:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.listTickets)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "get_ticket",
		Title:       "Get a ticket",
		Description: "Show the details and status of one ticket, by its number.",
		Scopes:      []string{"tickets:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.getTicket)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "whoami",
		Title:       "Who am I",
		Description: "Show who the current user is: their identity, roles and scopes as this server sees them.",
		Scopes:      []string{"tickets:read"},
		Effect:      mcpauth.ReadOnly,
	}, whoami)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "create_ticket",
		Title:       "Create a ticket",
		Description: "Create a new support ticket to report a problem or file a request.",
		Scopes:      []string{"tickets:write"},
		Roles:       []string{"admin", "user"},
		Effect:      mcpauth.Write,
	}, s.createTicket)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "resolve_ticket",
		Title:       "Resolve a ticket",
		Description: "Resolve a ticket: close it and mark it as fixed.",
		Scopes:      []string{"tickets:write"},
		Roles:       []string{"admin"},
		Effect:      mcpauth.Write,
		Idempotent:  true,
	}, s.resolveTicket)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "delete_ticket",
		Title:       "Delete a ticket",
		Description: "Delete a ticket permanently. This cannot be undone.",
		Scopes:      []string{"tickets:write"},
		Roles:       []string{"admin"},
		Effect:      mcpauth.Destructive,
		Idempotent:  true,
	}, s.deleteTicket)
}
