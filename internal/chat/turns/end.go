package turns

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/sqldb"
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

// nextID gives out the id of a turn's next event.
func nextID(turn *store.Turn) int64 {
	turn.LastEventID++
	return turn.LastEventID
}

// conclude numbers a turn's closing events, and sets the state that they leave.
func conclude(turn *store.Turn, closing []orchestrator.Event) (entries turnlog.Log) {
	turn.ExpiresAt = time.Time{}
	for _, event := range closing {
		entries.Add(nextID(turn), turn.CreatedAt, event)
		switch e := event.(type) {
		case orchestrator.Approval:
			turn.ExpiresAt = e.ExpiresAt
		case orchestrator.InputRequest:
			turn.ExpiresAt = e.ExpiresAt
		case orchestrator.Done:
			turn.Status = e.Status
		}
	}
	return entries
}

// end stores the closing events, and returns the entries to show for them. A
// client that has seen done can rely on the whole turn being durable.
func (r *run) end(ctx context.Context, closing []orchestrator.Event) turnlog.Log {
	r.feed.flush() // The last words do not wait for the store.
	ctx, lastShown := context.WithoutCancel(ctx), r.row.LastEventID
	entries := conclude(&r.row, closing)
	log := append(r.feed.all(), entries...)
	r.row.Log = log.Pack()

	if r.answered || r.row.Status != orchestrator.Complete {
		r.service.withdraw(ctx, r.id, last[orchestrator.Approval](closing).ApprovalID)
	}
	r.ending.Store(true)
	err := r.storeEnd(ctx, "\n"+log.After(r.resumedAfter).Answer())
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

	if r.row.Status == orchestrator.AwaitingApproval {
		events, _ := log.Events() // Without them, the record only lacks the call's ids.
		r.recordApproval(ctx, events, last[orchestrator.Approval](closing), "requested")
	}
	return entries
}

func (r *run) storeEnd(ctx context.Context, answer string) error {
	s, deadline := r.service, time.Now().Add(endPatience)
	for {
		if s.Shared {
			// Another replica cannot see this one's queue, and may be the next to be
			// asked for the turn's records. If this fails they stay queued.
			_ = s.Audit.Flush(ctx)
		}
		err := s.Store.Save(ctx, r.row, answer)
		if err == nil || errors.Is(err, store.ErrStale) || !s.Shared || time.Now().After(deadline) {
			return err
		}
		time.Sleep(250 * time.Millisecond)
	}
}

// endStored ends a turn that no process is running, with the events that
// closing makes of its log.
func (s *Service) endStored(ctx context.Context, turn store.Turn, closing func([]orchestrator.Event) []orchestrator.Event) error {
	entries, log, err := reopen(turn)
	if err != nil {
		return err
	}
	turn.Log = append(entries, conclude(&turn, closing(log))...).Pack()
	if err = s.Store.Update(ctx, turn); err == nil {
		s.withdraw(ctx, turn.ID, "")
		s.holdOpenCall(ctx, turn.ID, log, nil)
	}
	return err
}

// reopen returns the entries that a stored turn goes on from, which leave out
// the done event of a pause, and all of its events.
func reopen(turn store.Turn) (turnlog.Log, []orchestrator.Event, error) {
	entries, err := turn.Log.Unpack()
	if err != nil {
		return nil, nil, err
	}
	events, err := entries.Events()
	if entries.Ended() {
		entries = entries[:len(entries)-1]
	}
	return entries, events, err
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
