// Package guard is the one way from Deputy to the MCP servers. Whether a call
// comes from chat or from the gateway, it is judged, audited and sent here.
package guard

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/guard/opencall"
	"example.com/deputy/internal/guard/pins"
	"example.com/deputy/internal/guard/rules"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/outbound"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/telemetry"
	"example.com/deputy/orchestrator"
)

// Guard implements [orchestrator.Guard]. It is safe for concurrent use.
type Guard struct {
	// Servers is the catalogue, in order of name.
	Servers     []orchestrator.Server
	writeScopes map[string][]string

	cfg    Config
	client *mcpclient.Client
	// openCalls and pauses carry a call across a question to its user.
	openCalls *opencall.Relay
	pauses    *secret.Box
	// addresses say which server each name stands for now, so that a yes is not for the next.
	addresses map[string]string
}

// Config is what a [Guard] is made of.
type Config struct {
	Servers     []orchestrator.Server
	Connections map[string]mcpclient.Server
	// Timeout bounds a request to a server that sets none. Zero is no bound.
	Timeout   time.Duration
	Broker    *broker.Broker
	Audit     *audit.Log
	Telemetry *telemetry.Telemetry
	Live      kv.Store
	Key       *secret.Key

	// AuditArguments holds each server's audit_arguments.
	AuditArguments map[string]map[string][]string
	// Pinned has the servers with pin_tools, whose pins are in Pins.
	Pinned map[string]bool
	Pins   *pins.Store

	// Rules are by server. Waits keeps the calls that they hold: for ApprovalTimeout
	// where the user decides, and ApproverTimeout where someone else does.
	Rules                            map[string]rules.Set
	Waits                            *waits.Store
	ApprovalTimeout, ApproverTimeout time.Duration
}

// New returns a guard, which connects to each server on first use.
func New(cfg Config) *Guard {
	g := &Guard{Servers: cfg.Servers, cfg: cfg, writeScopes: map[string][]string{}, addresses: map[string]string{}}
	g.openCalls, g.pauses = opencall.New(cfg.Live, cfg.Key), cfg.Key.Box("paused calls")
	for name, server := range cfg.Connections {
		g.addresses[name] = fmt.Sprintf("%s %q %q", server.URL, server.Command, server.Args)
	}
	g.client = mcpclient.New(cfg.Connections, mcpclient.Options{Transport: cfg.Telemetry.Transport(outbound.NewTransport()), Observe: cfg.Telemetry.Transport, Timeout: cfg.Timeout})
	for _, server := range cfg.Servers {
		for _, scope := range server.Scopes {
			if scope.Write {
				g.writeScopes[server.Name] = append(g.writeScopes[server.Name], scope.Name)
			}
		}
	}
	return g
}

// Close ends every session and stops every stdio server.
func (g *Guard) Close() error { return g.client.Close() }

// Allows reports whether the server exists and its allowed_users has the user.
func (g *Guard) Allows(user identity.User, server string) bool {
	return g.cfg.Broker.Allows(user, server)
}

// Authorize gets a credential for user, and audits that decision and any
// renewal of the credential.
func (g *Guard) Authorize(ctx context.Context, user identity.User, server string, scopes []string) broker.Grant {
	return g.authorize(ctx, broker.Request{User: user, Server: server, Scopes: scopes, Since: g.recheckedAt(ctx, user)}, true)
}

// AuthorizeAgent is [Guard.Authorize] for the gateway, which asks on every
// request. A credential from the cache was audited when it was granted, and is
// not audited again.
func (g *Guard) AuthorizeAgent(ctx context.Context, request broker.Request) broker.Grant {
	return g.authorize(ctx, request, false)
}

func (g *Guard) authorize(ctx context.Context, request broker.Request, auditCached bool) broker.Grant {
	if err := g.cfg.Audit.Admit(); err != nil {
		slog.ErrorContext(ctx, "no credential was fetched", "server", request.Server, "error", err)
		return broker.Grant{
			User: request.User, Server: request.Server, Outcome: broker.Failed,
			Requested: append([]string{}, request.Scopes...), Granted: []string{}, CheckedAt: time.Now(),
			Reason: "No credential was fetched, because the audit log cannot be written.",
		}
	}

	renewed := request.Renewed
	request.Since = g.usableSince(ctx, request)
	request.Renewed = func(grant broker.Grant) {
		g.shareEnded(ctx, grant)
		g.note(ctx, tokenRecord(ctx, grant))
		if renewed != nil {
			renewed(grant)
		}
	}
	grant := g.cfg.Telemetry.Authorize(ctx, g.cfg.Broker, request)
	g.shareEnded(ctx, grant)
	if auditCached || !grant.Cached || !grant.OK() {
		g.note(ctx, tokenRecord(ctx, grant))
	}
	return grant
}

// Refuse records that an agent was turned away before any credential was asked for.
func (g *Guard) Refuse(user identity.User, server, reason string) {
	g.note(context.Background(), tokenRecord(context.Background(), broker.Grant{User: user, Server: server, Outcome: broker.Denied, Reason: reason}))
}

// Tools lists the tools that the server shows to the grant's user and that the
// operator lets through.
func (g *Guard) Tools(ctx context.Context, grant broker.Grant) ([]orchestrator.Tool, error) {
	tools, err := g.Listed(ctx, grant)
	return g.markRefusals(grant, tools), err
}

// Listed is [Guard.Tools] with no Refusal set. The slice may be shared: do not change it.
func (g *Guard) Listed(ctx context.Context, grant broker.Grant) ([]orchestrator.Tool, error) {
	tools, _, err := g.listTools(ctx, grant, time.Time{})
	return tools, err
}

// Tool finds one of [Guard.Tools] by name. One that is not listed is what the
// settings alone say of that name: a destructive write, by default.
func (g *Guard) Tool(ctx context.Context, grant broker.Grant, name string) (tool orchestrator.Tool, listed bool, err error) {
	if g.cfg.Pinned[grant.Server] {
		return g.pinnedTool(ctx, grant, name)
	}
	return g.client.Tool(ctx, grant, name)
}

// ReadTool reads an entry of a tool list that was forwarded.
func (g *Guard) ReadTool(server string, definition json.RawMessage) (orchestrator.Tool, error) {
	return g.client.ReadTool(server, definition)
}
