package guard

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard/pins"
	"example.com/deputy/orchestrator"
)

// CauseHeldBack is for a tool of a server with pin_tools that is not as it was trusted.
const CauseHeldBack orchestrator.Cause = "held_back"

const reasonHeldBack = "The server's tools are pinned, and this one is not known to be unchanged. An operator can accept a new or changed tool."

var errNoPins = errors.New("The tools could not be compared with their pins; Deputy's log has the cause.") //nolint:revive,staticcheck // A user reads it.

// listTools returns a server's tools from a list that is no older than since. A
// pinned server is always asked anew, since a cached list would hide a change;
// trusted then lacks what is held back.
func (g *Guard) listTools(ctx context.Context, grant broker.Grant, since time.Time) (trusted, all []orchestrator.Tool, err error) {
	if !g.cfg.Pinned[grant.Server] {
		all, err = g.client.ToolsSince(ctx, grant, since)
		return all, all, err
	}
	began := time.Now()
	if all, err = g.client.FreshTools(ctx, grant); err != nil {
		return nil, nil, err
	}
	viewer := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", grant.User.ID(), grant.User.ClientID, grant.Granted))
	if trusted, err = g.cfg.Pins.Screen(ctx, grant.Server, hex.EncodeToString(viewer[:]), all, began); err != nil {
		slog.ErrorContext(ctx, "the pins of tools cannot be read", "server", grant.Server, "error", err)
		return nil, nil, errNoPins
	}
	return trusted, all, nil
}

// pinnedTool is [Guard.Tool] on a pinned server. Of a tool that is held back it
// keeps only the name, and [Guard.Judge] denies a tool that has no definition.
func (g *Guard) pinnedTool(ctx context.Context, grant broker.Grant, name string) (orchestrator.Tool, bool, error) {
	named := func(tool orchestrator.Tool) bool { return tool.Name == name }
	trusted, all, err := g.listTools(ctx, grant, time.Time{})
	if i := slices.IndexFunc(trusted, named); i >= 0 {
		return trusted[i], true, nil
	}
	return orchestrator.Tool{Server: grant.Server, Name: name, Destructive: true}, slices.ContainsFunc(all, named), err
}

func (g *Guard) isHeldBack(tool orchestrator.Tool) bool {
	return g.cfg.Pinned[tool.Server] && tool.Definition == nil
}

// Trusted returns the test that each tool of a forwarded list must pass. On a pinned
// server that is being the same as a trusted one, and nothing passes if that
// cannot be told.
func (g *Guard) Trusted(ctx context.Context, grant broker.Grant) func(orchestrator.Tool) bool {
	if !g.cfg.Pinned[grant.Server] {
		return func(orchestrator.Tool) bool { return true }
	}
	tools, _ := g.Listed(ctx, grant)
	trusted := make(map[string]json.RawMessage, len(tools))
	for _, tool := range tools {
		trusted[tool.Name] = tool.Definition
	}
	return func(tool orchestrator.Tool) bool {
		return trusted[tool.Name] != nil && pins.Same(trusted[tool.Name], tool.Definition)
	}
}
