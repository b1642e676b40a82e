package guard

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard/rules"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

// roundLife is how long a user may take to answer an approved call's server.
const roundLife = time.Hour

type yesKey struct{}

// WithYes says that the user has approved the call callID of the turn that runs
// under ctx. That answers a rule's ask, and no other rule.
func WithYes(ctx context.Context, callID string) context.Context {
	return context.WithValue(ctx, yesKey{}, callID)
}

// Refer is [orchestrator.Orchestrator.Refer].
func (g *Guard) Refer(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, question orchestrator.Approval) (orchestrator.Referral, error) {
	verdict := g.cfg.Rules[tool.Server].Judge(grant.User, tool, question.Arguments)
	w, err := g.beginWait(ctx, grant, tool, question, verdict)
	return orchestrator.Referral{ID: w.ID, ExpiresAt: w.ExpiresAt, Approved: w.Status == waits.Approved}, err
}

// consent is the yes on which a call goes. It is zero if no rule held the call.
type consent struct {
	// CallID is that of the try which began the wait.
	CallID, ApproverID, Approver string
	// Key stands for all that it covers.
	Key string
}

type consentKey struct{}

// withConsent has a call in chat leave its yes in kept, and go on it in later rounds.
func withConsent(ctx context.Context, kept *consent) context.Context {
	return context.WithValue(ctx, consentKey{}, kept)
}

// admit judges a call, and gets the yes that a rule may ask for.
func (g *Guard) admit(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, call orchestrator.Approval) (yes consent, unsent *Unsent) {
	verdict := g.judge(grant, tool, call.Arguments)
	if verdict.Action == orchestrator.Send {
		return yes, nil
	} else if verdict.Action != orchestrator.Ask && verdict.Action != orchestrator.Approve {
		return yes, &Unsent{Decision: verdict.Decision}
	}

	yes.Key = fmt.Sprintf("next-round:%x", sha256.Sum256(fmt.Appendf(nil, "%q %q", verdict.Needs,
		[]string{grant.User.ID(), turnOf(ctx), call.CallID, g.addresses[tool.Server], tool.Name, string(call.Arguments)})))
	if kept, ok := ctx.Value(consentKey{}).(*consent); ok && kept.Key == yes.Key {
		return *kept, nil
	} else if kept, err := g.cfg.Live.Take(ctx, yes.Key); err == nil && json.Unmarshal(kept, &yes) == nil {
		return yes, nil
	}
	if verdict.Action == orchestrator.Ask && turnOf(ctx) != "" { // The turn has asked, and needs no wait.
		if approved, _ := ctx.Value(yesKey{}).(string); approved == "" || approved != call.CallID {
			unsent = &Unsent{Decision: verdict.Decision}
		}
		return yes, unsent
	}
	w, unsent := g.useAnswer(ctx, grant, tool, call, verdict)
	yes.CallID = w.CallID
	yes.ApproverID, yes.Approver = w.Approver()
	return yes, unsent
}

// keepForNextRound lets a yes cover one more round of a call whose server has
// asked for input. Only that round has the same call id.
func (g *Guard) keepForNextRound(ctx context.Context, yes consent) {
	if kept, inChat := ctx.Value(consentKey{}).(*consent); inChat {
		*kept = yes
		return
	} else if yes.Key == "" {
		return
	}
	if err := g.cfg.Live.Put(context.WithoutCancel(ctx), yes.Key, rawjson.Of(yes), roundLife); err != nil {
		slog.WarnContext(ctx, "an approved call's next round will need a new yes", "error", err)
	}
}

// useAnswer lets a call go if it has its yes, which it uses up. Otherwise the call
// waits, or is told of the no.
func (g *Guard) useAnswer(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, call orchestrator.Approval, verdict rules.Verdict) (waits.Wait, *Unsent) {
	for {
		w, err := g.beginWait(ctx, grant, tool, call, verdict)
		used := false
		if err == nil && w.Status != waits.Waiting {
			used, err = g.cfg.Waits.Use(ctx, w.ID)
			err = sentence(ctx, err)
		}
		switch {
		case err != nil:
			return w, &Unsent{Decision: orchestrator.Decision{Action: orchestrator.Deny, Reason: err.Error()}}
		case used && w.Status == waits.Approved:
			return w, nil
		case used || w.Status == waits.Waiting:
			return w, &Unsent{Decision: verdict.Decision, Wait: &w}
		}
		// Another request has just used the answer, so this one is a new call.
	}
}

func (g *Guard) beginWait(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, call orchestrator.Approval, verdict rules.Verdict) (waits.Wait, error) {
	user, life := grant.User, g.cfg.ApproverTimeout
	if verdict.Action == orchestrator.Ask {
		life = g.cfg.ApprovalTimeout
	}
	facts := waits.Facts{
		User: user.Username, Agent: user.Agent, ClientID: user.ClientID, ClientName: user.ClientName,
		Server: tool.Server, Tool: tool.Name, CallID: call.CallID, About: g.About(tool, call.Arguments, orchestrator.Result{}),
		Cause: verdict.Cause, Reason: verdict.Reason, Needs: verdict.Needs,
	}
	for _, origin := range call.Origins { // Of where it was found, an approver sees nothing.
		facts.Origins = append(facts.Origins, orchestrator.Origin{Value: origin.Value, CallID: origin.CallID})
	}
	w, err := g.cfg.Waits.Begin(ctx, waits.Wait{Owner: user.ID(), TurnID: turnOf(ctx), Arguments: call.Arguments, Facts: facts}, g.addresses[tool.Server], life)
	return w, sentence(ctx, err)
}

// sentence makes the store's error one for the user.
func sentence(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, waits.ErrTooMany):
		return &orchestrator.Failure{Message: fmt.Sprintf("The call was not sent. It needs approval, and %d calls of this user's are waiting already.", waits.MaxOpen)}
	}
	slog.ErrorContext(ctx, "a call that needs approval was not sent", "error", err)
	return &orchestrator.Failure{Message: "The call was not sent. It needs approval, and the database that keeps approvals is not available."}
}

func argumentsOrEmpty(arguments json.RawMessage) json.RawMessage {
	if len(arguments) == 0 || string(arguments) == "null" {
		return json.RawMessage("{}")
	}
	return arguments
}
