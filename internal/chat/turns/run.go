package turns

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/telemetry"
	"example.com/deputy/orchestrator"
)

// run is a turn while it runs in this process: from its start or an approval,
// to its end or a pause. It is the orchestrator's Journal.
type run struct {
	service   *Service
	settings  *Settings
	id, owner string
	feed      feed
	// resumedAfter is the id of the last entry that the run began with.
	resumedAfter int64

	ctx    context.Context
	cancel context.CancelCauseFunc
	// begun is set once the turn is stored as running here, and ending just
	// before its end is stored.
	begun, ending atomic.Bool
	// released is closed when the run is over and its end is stored.
	released chan struct{}

	// The rest belongs to whoever drives the run.
	row  store.Turn
	user identity.User
	// answered is set if the run began with the answer to a pause.
	answered bool
	watch    *telemetry.Turn
}

// newRun makes a run that keeps the request's values and outlives it.
func (s *Service) newRun(request context.Context, settings *Settings, row store.Turn, log turnlog.Log) *run {
	row.Status, row.Runner, row.ExpiresAt = store.Running, s.id, time.Time{}
	r := &run{service: s, settings: settings, id: row.ID, owner: row.Owner, resumedAfter: row.LastEventID, row: row, released: make(chan struct{})}
	r.feed.log, r.feed.shownAt = log, time.Now()
	r.ctx, r.cancel = context.WithCancelCause(guard.WithTurn(context.WithoutCancel(request), row.ID))
	return r
}

// launch registers r, has claim store it as running, and sets it going.
func (s *Service) launch(r *run, claim func() error, drive func(context.Context) []orchestrator.Event) error {
	if err := s.register(r); err != nil {
		return err
	}
	if err := claim(); err != nil {
		s.release(r)
		return err
	}
	r.row.Log = "" // The feed has it.
	r.begun.Store(true)

	if s.relay != nil {
		s.running.Go(func() { s.relay.publish(r) })
	}
	go func() {
		var ctx context.Context
		ctx, r.watch = s.Telemetry.StartTurn(r.ctx, r.id)
		closing := r.end(ctx, r.drive(ctx, drive))
		r.watch.End(r.row.Username, r.row.Status)
		s.release(r) // First, so that whoever sees the end finds the turn free.
		r.feed.close(closing)
	}()
	return nil
}

func (r *run) drive(ctx context.Context, drive func(context.Context) []orchestrator.Event) (closing []orchestrator.Event) {
	if limit := r.settings.Timeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, &orchestrator.Failure{
			Code:    "turn_timeout",
			Message: fmt.Sprintf("The turn took longer than %s, which is the setting limits.turn_timeout.", limit),
		})
		defer cancel()
	}
	defer func() {
		if cause := recover(); cause != nil {
			slog.ErrorContext(ctx, "a turn panicked", "panic", cause, "stack", string(debug.Stack()))
			log, _ := r.feed.all().Events() // Without it, open calls just get no result.
			closing = orchestrator.Abandon(log, &orchestrator.Failure{Code: "internal_error", Message: "The turn failed. The service's log has the cause."})
		}
	}()
	return drive(ctx)
}

// orchestrate runs turn with its conversation's history.
//
// A turn spends its life waiting for the model below here. Large values go by
// pointer, and other work is done in calls that return, so that the collector
// finds the stack less than a quarter used and halves it.
func (r *run) orchestrate(ctx context.Context, model *Model, turn *orchestrator.Turn, first bool) []orchestrator.Event {
	ctx, err := r.prepare(ctx, model, turn, first)
	if err != nil {
		slog.ErrorContext(ctx, "reading a conversation", "error", err)
		return orchestrator.Abandon(turn.Log, &orchestrator.Failure{Code: "unavailable", Message: "The conversation's earlier turns could not be read. Try again shortly."})
	}
	closing := model.Orchestrator.Run(ctx, *turn)
	r.service.holdOpenCall(ctx, r.id, turn.Log, closing)
	if turn.User.Token == "" { // Only the service account has none.
		closing = spellOut(closing, r.id, r.feed.all().After(r.resumedAfter).Answer())
	}
	return closing
}

// prepare completes turn from the store, and returns the context to run it under.
func (r *run) prepare(ctx context.Context, model *Model, turn *orchestrator.Turn, first bool) (_ context.Context, err error) {
	turn.Journal, r.user = r, turn.User
	if !first {
		turn.History, err = r.history(context.WithoutCancel(ctx), *model)
	}
	if err == nil {
		err = r.loadAttachments(context.WithoutCancel(ctx), *model, *turn)
	}
	if err != nil {
		return ctx, err
	}
	r.recallOutsideText(ctx, turn)
	if slices.Contains(last[orchestrator.Start](turn.Log).Accepts, orchestrator.AcceptsInput) {
		ctx = guard.WithInput(ctx)
	}
	return r.settings.Budget.Meter(ctx, turn.User), nil
}

// Emit implements orchestrator.Journal.
func (r *run) Emit(event orchestrator.Event) {
	if _, ok := event.(orchestrator.Text); ok {
		r.watch.Spoke()
	}
	r.row.OutsideText = r.row.OutsideText || orchestrator.HasOutsideText(event)
	r.feed.add(nextID(&r.row), r.row.CreatedAt, event)
}

// Save implements orchestrator.Journal. It works for a stopped turn too.
func (r *run) Save(ctx context.Context) error {
	row := r.row
	row.Log = r.feed.all().Pack()
	err := r.service.Store.Save(context.WithoutCancel(ctx), row, "")
	if errors.Is(err, store.ErrStale) {
		r.cancel(err)
	}
	return err
}
