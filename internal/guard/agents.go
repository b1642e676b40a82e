package guard

import (
	"context"
	"log/slog"
	"slices"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/orchestrator"
)

// AuthorizeAgent is [Guard.Authorize] for the gateway, which asks on every
// request. A credential from the cache was audited when it was granted, and is
// not audited again.
func (g *Guard) AuthorizeAgent(ctx context.Context, request broker.Request) broker.Grant {
	if err := g.Audit.Admit(); err != nil {
		slog.ErrorContext(ctx, "no credential was fetched", "server", request.Server, "error", err)
		return broker.Grant{Outcome: broker.Failed, Reason: "No credential was fetched, because the audit log cannot be written."}
	}

	renewed := request.Renewed
	request.Renewed = func(grant broker.Grant) {
		g.Audit.Note(tokenRecord("", grant))
		renewed(grant)
	}
	grant := g.Telemetry.Authorize(ctx, g.Broker, request)
	if !grant.Cached || !grant.OK() {
		g.Audit.Note(tokenRecord("", grant))
	}
	return grant
}

// Refuse records that an agent was turned away before any credential was asked for.
func (g *Guard) Refuse(user identity.User, server, reason string) {
	g.Audit.Note(tokenRecord("", broker.Grant{User: user, Server: server, Outcome: broker.Denied, Reason: reason}))
}

// Hindrance is [Obstacle] for a tool that may not have come from [Guard.Tools],
// and so has yet to meet the operator's allow and deny lists.
func (g *Guard) Hindrance(grant broker.Grant, tool orchestrator.Tool) string {
	i := slices.IndexFunc(g.Servers, func(s orchestrator.Server) bool { return s.Name == grant.Server })
	if i < 0 || !g.Client.Offers(grant.Server, tool.Name) {
		return "The server's settings leave it out."
	}
	return Obstacle(g.Servers[i], grant, tool)
}
