package turns

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"example.com/deputy/internal/sqldb"
	"example.com/deputy/internal/store"
	"example.com/deputy/internal/turnlog"
	"example.com/deputy/orchestrator"
)

const (
	// lostEvents is added to the ids that end an interrupted turn. Clients may have
	// seen events that were never stored, and must still get these when they resume.
	lostEvents = 1 << 24
	// endPatience is how long a turn tries to store its end, which rides out a
	// restart of the database.
	endPatience = 10 * time.Second
)

// nextEntry gives event the turn's next id.
func nextEntry(turn *store.Turn, event orchestrator.Event) turnlog.Entry {
	turn.LastEventID++
	return turnlog.NewEntry(turn.LastEventID, time.Since(turn.CreatedAt), event)
}

// conclude numbers a turn's closing events, and sets the state that they leave.
func conclude(turn *store.Turn, closing []orchestrator.Event) []turnlog.Entry {
	turn.ExpiresAt = time.Time{}
	entries := make([]turnlog.Entry, len(closing))
	for i, event := range closing {
		entries[i] = nextEntry(turn, event)
		switch e := event.(type) {
		case orchestrator.Approval:
			turn.ExpiresAt = e.ExpiresAt
		case orchestrator.Done:
			turn.Status = e.Status
		}
	}
	return entries
}

// end stores the closing events, and returns the entries to show for them. A
// client that has seen done can rely on the whole turn being durable.
func (r *run) end(ctx context.Context, closing []orchestrator.Event) []turnlog.Entry {
	ctx, lastShown := context.WithoutCancel(ctx), r.row.LastEventID
	entries := conclude(&r.row, closing)
	r.row.Log = turnlog.Pack(r.feed.all()) + turnlog.Pack(entries)

	r.ending.Store(true)
	err := r.storeEnd(ctx)
	if errors.Is(err, store.ErrStale) {
		switch stored, err := r.service.Store.Turn(ctx, r.owner, r.id); {
		case errors.Is(err, store.ErrNotFound):
			return entries // Its conversation was deleted.
		case err != nil || stored.Log != r.row.Log:
			return nil // Someone else ended it, and followers will read how from the store.
		}
		// An earlier try was committed, and only its answer was lost.
	} else if err != nil {
		slog.ErrorContext(ctx, "storing the end of a turn", "error", err)
		r.row.LastEventID = lastShown
		return conclude(&r.row, orchestrator.Abandon(nil, unstored(err)))
	}

	if question, paused := closing[0].(orchestrator.Approval); paused {
		r.service.recordApproval(ctx, r.row, question, "requested")
	}
	return entries
}

func (r *run) storeEnd(ctx context.Context) error {
	s, deadline := r.service, time.Now().Add(endPatience)
	for {
		if s.Shared {
			// Another replica cannot see this one's queue, and may be the next to be
			// asked for the turn's records. If this fails they stay queued.
			_ = s.Audit.Flush(ctx)
		}
		err := s.Store.Save(ctx, r.row, "\n"+r.answer.String())
		if err == nil || errors.Is(err, store.ErrStale) || !s.Shared || time.Now().After(deadline) {
			return err
		}
		time.Sleep(250 * time.Millisecond)
	}
}

// endStored ends a turn that no process is running, with the events that
// closing makes of its log.
func (s *Service) endStored(ctx context.Context, turn store.Turn, closing func([]orchestrator.Event) []orchestrator.Event) error {
	log, err := turn.Log.Events()
	if err != nil {
		return err
	}
	entries, err := unpaused(turn)
	if err != nil {
		return err
	}
	turn.Log = turnlog.Pack(append(entries, conclude(&turn, closing(log))...))
	return s.Store.Update(ctx, turn)
}

// unpaused returns a turn's entries without the done event of its pause.
func unpaused(turn store.Turn) ([]turnlog.Entry, error) {
	entries, err := turn.Log.Entries()
	if err == nil && turn.Status == orchestrator.AwaitingApproval {
		entries = entries[:len(entries)-1]
	}
	return entries, err
}

// abandon fails a turn that is stored as running and is not.
func (s *Service) abandon(ctx context.Context, turn store.Turn) error {
	turn.LastEventID += lostEvents
	return s.endStored(ctx, turn, func(log []orchestrator.Event) []orchestrator.Event {
		return orchestrator.Abandon(log, &orchestrator.Failure{Code: "interrupted", Message: "The service was interrupted before the turn ended."})
	})
}

// unstored explains that a turn's end could not be stored.
func unstored(err error) *orchestrator.Failure {
	cause := "the database is not available"
	if errors.Is(err, sqldb.ErrDiskFull) {
		cause = sqldb.ErrDiskFull.Error()
	}
	return &orchestrator.Failure{Code: "unavailable", Message: "The turn could not be saved: " + cause + "."}
}
