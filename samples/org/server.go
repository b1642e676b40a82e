// Package org is a sample MCP server for a directory of organizations and their
// members. It is laid out like the ticketing sample and keeps the same rules.
//
// The directory is only this server's data. What a caller may see and do comes
// from their token, so adding a member here grants nobody any access.
package org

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
	// Database is the path of a SQLite file. Empty keeps the directory in memory.
	Database string
}

// Server serves the tools at /mcp.
type Server struct {
	handler http.Handler
	store   store
}

// New opens the database and returns the server. Close it when done.
func New(ctx context.Context, config Config) (*Server, error) {
	server, err := mcpauth.NewServer("org", config.Auth)
	if err != nil {
		return nil, err
	}
	db, err := sampledb.Open(ctx, "org", config.Database, migrations)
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

func (s *Server) addTools(server *mcpauth.Server) {
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "list_organizations",
		Title:       "List organizations",
		Description: "List the organizations that the user belongs to.",
		Scopes:      []string{"org:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.listOrganizations)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "list_members",
		Title:       "List members",
		Description: "List the members of an organization: the people who are in it, with their roles.",
		Scopes:      []string{"org:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.listMembers)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "compare_permissions",
		Title:       "Compare permissions",
		Description: "Compare the roles and permissions of users in an organization, and show how their access differs.",
		Scopes:      []string{"org:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.comparePermissions)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "whoami",
		Title:       "Who am I",
		Description: "Show who the current user is: their identity, roles and scopes as this server sees them.",
		Scopes:      []string{"org:read"},
		Effect:      mcpauth.ReadOnly,
	}, whoami)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "add_member",
		Title:       "Add a member",
		Description: "Add a user to an organization as a new member.",
		Scopes:      []string{"org:write"},
		Roles:       []string{"admin"},
		Effect:      mcpauth.Write,
		Idempotent:  true,
	}, s.addMember)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "remove_member",
		Title:       "Remove a member",
		Description: "Remove a member from an organization.",
		Scopes:      []string{"org:write"},
		Roles:       []string{"admin"},
		Effect:      mcpauth.Destructive,
		Idempotent:  true,
	}, s.removeMember)
}
