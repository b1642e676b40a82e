package turns

import (
	"context"
	"errors"
	"time"

	"example.com/deputy/internal/sqldb"
	"example.com/deputy/internal/store"
	"example.com/deputy/internal/turnlog"
	"example.com/deputy/orchestrator"
)

// lostEvents is added to the ids that end an interrupted turn. Clients may have
// seen events that were never stored, and must still get these when they resume.
const lostEvents = 1 << 24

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
	return s.Store.Update(ctx, &turn, "")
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
