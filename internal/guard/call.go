package guard

import (
	"context"
	"encoding/json"
	"log/slog"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/orchestrator"
)

// Call runs a tool and audits it.
func (g *Guard) Call(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, callID string, arguments json.RawMessage) orchestrator.Result {
	return g.Audited(ctx, grant, tool, callID, func(ctx context.Context) orchestrator.Result {
		return g.Client.Call(ctx, grant, tool, arguments)
	})
}

// Audited runs send, which makes one call of tool, and records how it ended. A
// write is recorded durably first, and is not sent if that fails.
func (g *Guard) Audited(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, callID string, send func(context.Context) orchestrator.Result) orchestrator.Result {
	record := toolRecord(ctx, grant.User, tool, callID)
	record.Granted = grant.Granted

	var err error
	if tool.ReadOnly {
		err = g.Audit.Admit()
	} else {
		record.Outcome = "started"
		err = g.Audit.Append(context.WithoutCancel(ctx), record)
	}
	if err != nil {
		slog.ErrorContext(ctx, "a call was not sent", "server", tool.Server, "tool", tool.Name, "error", err)
		return orchestrator.Result{Status: orchestrator.CallError, Reason: "The call was not sent, because the audit log cannot be written."}
	}

	result := g.Telemetry.Call(ctx, tool, send)
	record.Outcome, record.Reason = string(result.Status), auditReason(tool, result)
	// Whoever is told that a write succeeded can find that in the log, even after a crash.
	if tool.ReadOnly || g.Audit.Append(context.WithoutCancel(ctx), record) != nil {
		g.Audit.Note(record)
	}
	return result
}

// Withhold records a call that was not sent. result.Reason must be Deputy's own
// words, and tool.Name empty unless the server listed it.
func (g *Guard) Withhold(ctx context.Context, user identity.User, tool orchestrator.Tool, callID string, result orchestrator.Result) {
	record := toolRecord(ctx, user, tool, callID)
	record.Outcome, record.Reason = string(result.Status), result.Reason
	g.Audit.Note(record)
	g.Telemetry.Withheld(tool, result.Status)
}
