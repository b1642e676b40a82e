// Package guard is the one way from Deputy to the MCP servers. Chat and gateway
// both ask it who may reach which server and tool, and it audits each answer.
package guard

import (
	"context"
	"log/slog"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/mcpclient"
	"example.com/deputy/internal/telemetry"
	"example.com/deputy/orchestrator"
)

// Guard implements [orchestrator.Guard]. It is safe for concurrent use.
type Guard struct {
	// Servers is the catalogue, in order of name.
	Servers []orchestrator.Server
	Broker  *broker.Broker
	Client  *mcpclient.Client
	Audit   *audit.Log
	// Telemetry may be nil.
	Telemetry *telemetry.Telemetry
}

// Authorize gets a credential for user, and audits that decision and any
// renewal of the credential.
func (g *Guard) Authorize(ctx context.Context, user identity.User, server string, scopes []string) broker.Grant {
	if err := g.Audit.Admit(); err != nil {
		slog.ErrorContext(ctx, "no credential was fetched", "server", server, "error", err)
		return broker.Grant{
			User: user, Server: server, Outcome: broker.Failed,
			Requested: append([]string{}, scopes...), Granted: []string{},
			Reason: "No credential was fetched, because the audit log cannot be written.",
		}
	}

	turnID := turnOf(ctx)
	note := func(grant broker.Grant) { g.Audit.Note(tokenRecord(turnID, grant)) }
	grant := g.Telemetry.Authorize(ctx, g.Broker, broker.Request{User: user, Server: server, Scopes: scopes, Renewed: note})
	note(grant)
	return grant
}

// Tools lists the tools that the server shows to the grant's user and that the
// operator lets through.
func (g *Guard) Tools(ctx context.Context, grant broker.Grant) ([]orchestrator.Tool, error) {
	return g.Client.Tools(ctx, grant)
}
