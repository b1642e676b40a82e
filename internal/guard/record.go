package guard

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/orchestrator"
)

type turnKey struct{}

// WithTurn makes the records of what is done under ctx name a turn.
func WithTurn(ctx context.Context, turnID string) context.Context {
	return context.WithValue(ctx, turnKey{}, turnID)
}

func turnOf(ctx context.Context) string {
	turnID, _ := ctx.Value(turnKey{}).(string)
	return turnID
}

type callKey struct{}

// WithCall gives the records of what is done under ctx one new call id, and
// returns that. It is for the gateway, where no model has named the call.
func WithCall(ctx context.Context) (context.Context, string) {
	callID := uuid.Must(uuid.NewV7()).String()
	return context.WithValue(ctx, callKey{}, callID), callID
}

func callOf(ctx context.Context) string {
	callID, _ := ctx.Value(callKey{}).(string)
	return callID
}

func tokenRecord(ctx context.Context, grant broker.Grant) audit.Record {
	if grant.SignInEnded {
		grant.Outcome = broker.Failed // Nobody judged the user's access.
	}
	record := audit.For(grant.User, audit.KindToken)
	record.Server, record.Requested, record.Granted = grant.Server, grant.Requested, grant.Granted
	record.Outcome, record.Reason = string(grant.Outcome), grant.Reason
	record.TurnID, record.CallID = turnOf(ctx), callOf(ctx)
	return record
}

func toolRecord(ctx context.Context, user identity.User, tool orchestrator.Tool, callID string) audit.Record {
	record := audit.For(user, audit.KindTool)
	record.Server, record.Tool, record.Requested = tool.Server, tool.Name, tool.Scopes
	record.TurnID, record.CallID = turnOf(ctx), cmp.Or(callID, callOf(ctx))
	return record
}

// About returns what a call's records say that it acts on: nothing for a read.
// result is the zero value until the call has ended.
func (g *Guard) About(tool orchestrator.Tool, arguments json.RawMessage, result orchestrator.Result) audit.About {
	if tool.ReadOnly {
		return nil
	}
	return audit.Subject{Names: g.cfg.AuditArguments[tool.Server][tool.Name]}.Of(arguments, returned(result))
}

// returned is the JSON of a call that succeeded. A server from before
// structured content gives it as text.
func returned(result orchestrator.Result) []byte {
	if result.Status != orchestrator.CallOK {
		return nil
	}
	if structured := gjson.GetBytes(result.Raw, "structuredContent"); structured.IsObject() {
		return []byte(structured.Raw)
	}
	if text := gjson.GetBytes(result.Raw, "content.0.text").Str; gjson.Valid(text) {
		return []byte(text)
	}
	return nil
}

// auditReason keeps a tool's own error out of the log: it may quote the
// arguments, and records outlive the conversation that those came from. So may
// a refusal, unless it is about the scopes or roles that the server has named.
func auditReason(tool orchestrator.Tool, result orchestrator.Result) string {
	switch {
	case result.Status == orchestrator.CallError:
		return "The tool failed, or could not be reached."
	case result.Status == orchestrator.CallUnknown:
		return "The write was sent and no clear answer came, so it may have run."
	case result.Status == orchestrator.CallDenied && (result.Raw != nil || result.Reason == ""):
		return "The tool refused the call, for a reason of its own."
	case result.Status == orchestrator.CallDenied && len(tool.Scopes)+len(tool.Roles)+len(result.MissingScopes) == 0:
		return "The server, or the provider of its token, refused the call."
	default:
		return result.Reason
	}
}
