// Package wholesale is four sample MCP servers of a sporting-goods wholesaler:
// inventory, customer, pricing and sales. They share a port and a database, but
// each trusts its own authorization server, so one's token opens no other.
//
// Their tools declare scopes and no roles, because here it is each
// authorization server's policy that decides who gets a scope.
package wholesale

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/sampledb"
)

//go:embed migrations
var migrations embed.FS

// Config sets up a [Server].
type Config struct {
	// Auth returns the settings of the server with the given name. Their Path
	// is always /{name}/mcp.
	Auth func(name string) mcpauth.Config
	// Database is the path of a SQLite file. Empty keeps the data in memory.
	Database string
}

// Demo returns a [Config.Auth] for the wholesale scenario, in which the servers
// are at publicURL and their authorization servers are below provider's URL.
func Demo(provider, publicURL string) func(name string) mcpauth.Config {
	return func(name string) mcpauth.Config {
		return mcpauth.Config{
			Issuer:    strings.TrimSuffix(provider, "/") + "/as/" + name,
			Audience:  "api://progear-" + name,
			PublicURL: publicURL,
		}
	}
}

// Server serves each of the four at /{name}/mcp.
type Server struct {
	handler http.Handler
	db      *sql.DB
}

// New opens the database and returns the servers. Close it when done.
func New(ctx context.Context, config Config) (*Server, error) {
	if config.Auth == nil {
		return nil, errors.New("the wholesale servers need their Auth settings")
	}
	mux := http.NewServeMux()
	mux.HandleFunc("/healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	s := &Server{handler: mux}

	for name, addTools := range map[string]func(*mcpauth.Server){
		"inventory": s.addInventoryTools,
		"customer":  s.addCustomerTools,
		"pricing":   s.addPricingTools,
		"sales":     s.addSalesTools,
	} {
		auth := config.Auth(name)
		auth.Path = "/" + name + "/mcp"
		server, err := mcpauth.NewServer(name, auth)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		addTools(server)
		mux.Handle("/"+name+"/", server)
		mux.Handle("/.well-known/oauth-protected-resource/"+name+"/", server)
	}

	var err error
	if s.db, err = sampledb.Open(ctx, "wholesale", config.Database, migrations); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

// Close closes the database.
func (s *Server) Close() error { return s.db.Close() }
