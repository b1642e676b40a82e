package guard

import (
	"cmp"
	"context"
	"encoding/json"
	"log/slog"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/orchestrator"
)

// Unsent is the error of a call that the guard kept back: it was denied, or
// with no Cause, it could not be stored or audited.
type Unsent struct {
	orchestrator.Decision
	// Wait is set if the call waits for a person, or has been declined by one.
	Wait *waits.Wait
}

func (e *Unsent) Error() string { return e.Reason }

// Call runs a tool, if the guard's judgement allows that, and audits it.
func (g *Guard) Call(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, callID string, arguments json.RawMessage) orchestrator.Result {
	result, _ := g.send(ctx, grant, tool, callID, arguments, func(ctx context.Context) (orchestrator.Result, error) {
		return g.client.Call(ctx, grant, tool, arguments)
	})
	return result
}

// send is the way of every call: judge, wait, audit, deliver, audit. A write is
// recorded durably first, and is not delivered if that fails.
func (g *Guard) send(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, callID string, arguments json.RawMessage,
	deliver func(context.Context) (orchestrator.Result, error),
) (result orchestrator.Result, err error) {
	record := toolRecord(ctx, grant.User, tool, callID)
	callID = record.CallID
	yes, unsent := g.admit(ctx, grant, tool, orchestrator.Approval{CallID: callID, Arguments: argumentsOrEmpty(arguments)})
	if unsent != nil {
		result = orchestrator.Result{Status: orchestrator.CallDenied, Reason: unsent.Reason}
		if unsent.Cause == "" {
			result.Status = orchestrator.CallError
		}
		if unsent.Wait == nil || record.TurnID != "" { // An agent's wait has records of its own.
			g.Withhold(ctx, grant.User, tool, callID, orchestrator.Result{Status: result.Status, Reason: result.Reason, Arguments: arguments})
		}
		return result, unsent
	}

	// A call that waited keeps the id of its first try, which links its records.
	record.CallID, record.ApproverID, record.Approver = cmp.Or(yes.CallID, callID), yes.ApproverID, yes.Approver
	record.Granted, record.About = grant.Granted, g.About(tool, arguments, result)
	if tool.ReadOnly {
		err = g.cfg.Audit.Admit()
	} else {
		record.Outcome = "started"
		err = g.cfg.Audit.Append(context.WithoutCancel(ctx), record)
	}
	if err != nil {
		slog.ErrorContext(ctx, "a call was not sent", "server", tool.Server, "tool", tool.Name, "error", err)
		result = orchestrator.Result{Status: orchestrator.CallError, Reason: "The call was not sent, because the audit log cannot be written."}
		return result, &Unsent{Decision: orchestrator.Decision{Action: orchestrator.Deny, Reason: result.Reason}}
	}

	result, err = g.cfg.Telemetry.Call(ctx, tool, deliver)
	record.Outcome, record.Reason = string(result.Status), auditReason(tool, result)
	record.About = g.About(tool, arguments, result)
	g.keepUnsettled(ctx, callID, record)
	if result.Status == CallInputRequired {
		g.keepForNextRound(ctx, yes)
	}
	// Whoever is told that a write succeeded can find that in the log, even after a crash.
	if tool.ReadOnly {
		g.note(ctx, record)
	} else {
		g.cfg.Audit.Keep(ctx, record)
	}
	return result, err
}

// Withhold records a call that was not sent, and what result.Arguments would have
// acted on. result.Reason must be Deputy's own words, and tool.Name empty unless
// the server listed it.
func (g *Guard) Withhold(ctx context.Context, user identity.User, tool orchestrator.Tool, callID string, result orchestrator.Result) {
	record := toolRecord(ctx, user, tool, callID)
	record.Outcome, record.Reason, record.About = string(result.Status), result.Reason, g.About(tool, result.Arguments, result)
	g.note(ctx, record)
	g.cfg.Telemetry.Withheld(tool, result.Status)
}
