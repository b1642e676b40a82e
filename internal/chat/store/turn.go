package store

import (
	"context"
	"errors"
	"time"

	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/orchestrator"
)

// Running is the status of a turn that has no closing event yet.
const Running orchestrator.Status = "running"

// ErrStale is returned if someone else has changed or deleted the turn.
var ErrStale = errors.New("the turn was changed by someone else")

// Turn is one stored turn.
type Turn struct {
	ID             string
	ConversationID string
	// Owner, Username and Agent say whose turn it is.
	Owner, Username, Agent string
	CreatedAt              time.Time
	// ReplacedBy is the id of the turn that took this one's place, if any.
	ReplacedBy string

	// Update and Save store the rest.
	Status orchestrator.Status
	Runner string
	// OutsideText has Save mark the conversation; see [Store.HasOutsideText].
	OutsideText bool
	// ExpiresAt is when the approval that the turn waits for lapses, if ever.
	ExpiresAt   time.Time
	LastEventID int64
	Log         turnlog.Packed

	position, version int64
}

const selectTurns = `SELECT id, conversation_id, owner, username, agent, created_at, position, version,
	status, runner, expires_at, last_event_id, log, replaced_by FROM turns `

func scanTurn(row sqldb.Scanner) (Turn, error) {
	var t Turn
	var created, expires int64
	err := row.Scan(&t.ID, &t.ConversationID, &t.Owner, &t.Username, &t.Agent, &created,
		&t.position, &t.version, &t.Status, &t.Runner, &expires, &t.LastEventID, &t.Log, &t.ReplacedBy)
	t.CreatedAt, t.ExpiresAt = fromMillis(created), fromMillis(expires)
	return t, notFound(err)
}

// Turn returns one turn.
func (s *Store) Turn(ctx context.Context, owner, id string) (Turn, error) {
	return scanTurn(s.db.QueryRow(ctx, selectTurns+`WHERE id = ? AND owner = ?`, id, owner))
}

// TurnByKey returns the turn that was begun with an idempotency key.
func (s *Store) TurnByKey(ctx context.Context, owner, key string) (Turn, error) {
	return scanTurn(s.db.QueryRow(ctx, selectTurns+`WHERE owner = ? AND idempotency_key = ?`, owner, key))
}

// LastTurn returns a conversation's latest turn.
func (s *Store) LastTurn(ctx context.Context, owner, conversationID string) (Turn, error) {
	return scanTurn(s.db.QueryRow(ctx, selectTurns+`WHERE conversation_id = ? AND owner = ? ORDER BY position DESC LIMIT 1`, conversationID, owner))
}

// Turns returns a page of a conversation's turns that were not replaced, the
// oldest first, and the cursor of the next page if there is more.
func (s *Store) Turns(ctx context.Context, owner, conversationID, cursor string, limit int) ([]Turn, string, error) {
	var after int64
	if cursor != "" {
		position, of, err := readCursor(cursor)
		if after = position; err != nil || of != conversationID {
			return nil, "", ErrCursor
		}
	}
	page, err := sqldb.Collect(ctx, s.db, scanTurn,
		selectTurns+`WHERE conversation_id = ? AND owner = ? AND position > ? AND replaced_by = '' ORDER BY position LIMIT ?`,
		conversationID, owner, after, limit+1)
	if err != nil || len(page) <= limit {
		return page, "", err
	}
	return page[:limit], newCursor(page[limit-1].position, conversationID), nil
}

// Update resumes or ends a turn that no process is running, provided that nobody
// has changed it since it was read. That makes an approval count once.
func (s *Store) Update(ctx context.Context, t Turn) error {
	changed, err := s.db.Exec(ctx, `
		UPDATE turns SET version = version + 1, status = ?, runner = ?, expires_at = ?, last_event_id = ?, log = ?, stop_requested = 0
		WHERE id = ? AND version = ?`,
		string(t.Status), t.Runner, millis(t.ExpiresAt), t.LastEventID, string(t.Log), t.ID, t.version)
	return changedOne(changed, err, ErrStale)
}

// Save stores a runner's progress, provided that the turn is still running there,
// which stops a process that was taken for dead. It goes by no version, since a
// runner cannot tell whether a save that met a broken connection was committed.
// The answer, if any, is added to what a search finds.
func (s *Store) Save(ctx context.Context, t Turn, answer string) error {
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		if t.OutsideText { // First, as deleting a conversation locks its row before those of its turns.
			tx.Do(`UPDATE conversations SET outside_text = 1 WHERE id = ? AND outside_text = 0`, t.ConversationID)
		}
		changed, err := tx.Exec(`
			UPDATE turns SET version = version + 1, status = ?, expires_at = ?, last_event_id = ?, log = ?, folded_text = folded_text || ?
			WHERE id = ? AND status = 'running' AND runner = ?`,
			string(t.Status), millis(t.ExpiresAt), t.LastEventID, string(t.Log), sqldb.Fold(answer), t.ID, t.Runner)
		return changedOne(changed, err, ErrStale)
	})
}

// RequestStop marks a running turn for its runner to stop. It returns
// ErrStale if the turn is no longer running.
func (s *Store) RequestStop(ctx context.Context, t Turn) error {
	changed, err := s.db.Exec(ctx, `UPDATE turns SET stop_requested = 1 WHERE id = ? AND status = 'running'`, t.ID)
	return changedOne(changed, err, ErrStale)
}

// Lapsed returns turns whose approval expired before now.
func (s *Store) Lapsed(ctx context.Context, now time.Time) ([]Turn, error) {
	return sqldb.Collect(ctx, s.db, scanTurn, selectTurns+`WHERE status IN ('awaiting_approval', 'awaiting_input') AND expires_at BETWEEN 1 AND ? LIMIT 500`, millis(now))
}
