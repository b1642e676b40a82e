package turns

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/orchestrator"
)

// paused is a stored turn that waits for an approval or for input.
type paused struct {
	store.Turn
	// entries are those that it goes on from.
	entries turnlog.Log
	log     []orchestrator.Event
}

// loadPaused returns user's turn, or errMovedOn if it does not have status.
func (s *Service) loadPaused(ctx context.Context, user identity.User, turnID string, status orchestrator.Status, errMovedOn error) (p paused, err error) {
	if r := s.local(user.ID(), turnID); r != nil && r.ending.Load() {
		<-r.released // The caller may have read the pause from the store already.
	}
	switch p.Turn, err = s.stored(ctx, user.ID(), turnID); {
	case err != nil:
		return p, err
	case p.Status != status:
		return p, errMovedOn
	case !p.ExpiresAt.IsZero() && time.Now().After(p.ExpiresAt):
		if err := ignoreStale(s.expire(ctx, p.Turn)); err != nil {
			return p, err
		}
		return p, apierr.New(apierr.Conflict, "This question has expired. Ask again in a new message.")
	}
	p.entries, p.log, err = reopen(p.Turn)
	return p, err
}

// resume runs p on, with the answer that prepare gives. Of any number of answers,
// on any number of replicas, one counts, and the others get errMovedOn.
func (s *Service) resume(ctx context.Context, settings *Settings, user identity.User, p paused, errMovedOn error,
	prepare func(context.Context, *run) (context.Context, orchestrator.Turn),
) (*Stream, error) {
	model, err := settings.model(user, last[orchestrator.Start](p.log).ModelID)
	if err != nil {
		return nil, err
	}
	p.Log, p.Agent = p.entries.Pack(), user.Agent
	r := s.newRun(ctx, settings, p.Turn, p.entries)
	r.user, r.answered = user, true
	err = s.launch(r,
		func() error { return s.Store.Update(ctx, r.row) },
		func(ctx context.Context) []orchestrator.Event {
			ctx, input := prepare(ctx, r)
			input.User, input.Log = user, p.log
			return r.orchestrate(ctx, &model, &input, false)
		})
	if errors.Is(err, store.ErrStale) || errors.Is(err, errTaken) {
		return nil, errMovedOn
	} else if err != nil {
		return nil, err
	}
	return s.watch(r, p.LastEventID), nil
}

// last returns the last event of one type, or its zero value.
func last[E orchestrator.Event](log []orchestrator.Event) (found E) {
	for _, event := range slices.Backward(log) {
		if found, ok := event.(E); ok {
			return found
		}
	}
	return found
}

func (s *Service) expire(ctx context.Context, turn store.Turn) error {
	return s.endPaused(ctx, turn, "expired", "The request for approval expired.", orchestrator.Expire)
}

// decline ends a paused turn, whose user did something instead of answering.
func (s *Service) decline(ctx context.Context, turn store.Turn, did string) error {
	reason := "The user " + did + " instead of approving this call."
	if turn.Status == orchestrator.AwaitingInput {
		reason = "The user " + did + " instead of answering the server's question."
	}
	return s.endPaused(ctx, turn, "declined", reason, func(log []orchestrator.Event) []orchestrator.Event { return orchestrator.Decline(log, reason) })
}

// endPaused ends a paused turn without going back to the model.
func (s *Service) endPaused(ctx context.Context, turn store.Turn, outcome, reason string, closing func([]orchestrator.Event) []orchestrator.Event) error {
	var question orchestrator.Approval
	err := s.endStored(ctx, turn, func(log []orchestrator.Event) []orchestrator.Event {
		question = last[orchestrator.Approval](log)
		return closing(log)
	})
	if err != nil {
		return fmt.Errorf("ending a paused turn: %w", err)
	}
	if turn.Status != orchestrator.AwaitingApproval {
		return nil
	}
	question.Reason = reason
	record := approvalRecord(turn, question, outcome)
	// Only the request's own record still knows the client, and what the call was to act on.
	page, _ := s.Audit.List(ctx, audit.Filter{Kind: audit.KindApproval, TurnID: turn.ID, CallID: question.CallID, Limit: 1})
	for _, asked := range page.Records {
		record.ClientID, record.ClientName, record.About = asked.ClientID, asked.ClientName, asked.About
	}
	s.Audit.Keep(ctx, record)
	return nil
}
