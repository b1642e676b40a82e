package guard

import (
	"context"
	"encoding/json"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

// Where an agent's requests cannot be forwarded as they are, Deputy is the
// server's client in its place, and relays them.

type (
	// ServerInfo is what a server says about itself.
	ServerInfo = mcpclient.Info
	// Peer is the client that Deputy stands in for.
	Peer = mcpclient.Peer
	// Hooks take what a server sends besides its answer.
	Hooks = mcpclient.Hooks
)

// These make the requests under a context a peer's, and give it their messages.
var (
	WithPeer  = mcpclient.WithPeer
	WithHooks = mcpclient.WithHooks
)

// Relay has the requests that change nothing but the peer's own session and tasks.
type Relay interface {
	Describe(ctx context.Context, grant broker.Grant) (ServerInfo, error)
	Relay(ctx context.Context, grant broker.Grant, method string, params map[string]json.RawMessage) (rawjson.Object, error)
	Listen(ctx context.Context, grant broker.Grant, subscriber string, hooks Hooks, ready func()) error
	Subscribe(ctx context.Context, grant broker.Grant, subscriber, uri string) error
	Unsubscribe(ctx context.Context, grant broker.Grant, subscriber, uri string) error
	SetLogLevel(ctx context.Context, grant broker.Grant, level string) error
	RootsChanged(ctx context.Context, grant broker.Grant) error
	EndSession(ctx context.Context, grant broker.Grant)
}

// Harmless returns the requests that need no judgement and leave no record.
func (g *Guard) Harmless() Relay { return g.client }

// RelayCall is [Guard.Call] for a peer's tools/call, given its params. raw is the
// result's Raw, taken apart, and the error the [*Unsent] or [*ServerError] behind it.
func (g *Guard) RelayCall(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, callID string, params map[string]json.RawMessage,
) (result orchestrator.Result, raw rawjson.Object, err error) {
	result, err = g.send(ctx, grant, tool, callID, params["arguments"], func(ctx context.Context) (result orchestrator.Result, err error) {
		result, raw, err = g.client.RelayCall(ctx, grant, tool, params)
		return result, err
	})
	return result, raw, err
}
