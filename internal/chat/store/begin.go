package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"

	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/orchestrator"
)

// The reasons for which a turn cannot begin.
var (
	ErrRepeated = errors.New("a turn has this idempotency key")
	ErrBusy     = errors.New("the conversation has a running turn")
	ErrWaiting  = errors.New("the conversation has a turn that awaits approval")
	ErrTooMany  = errors.New("the user has too many running turns")
	ErrReplaced = errors.New("the turn to replace has been replaced already")
)

// Beginning is what [Store.Begin] needs besides the turn.
type Beginning struct {
	// Title is set if, and only if, the turn starts its conversation.
	Title string
	// Replaces is the id of a turn whose place this one takes, with that of all
	// after it. If that is all of them, Retitle is the conversation's new title.
	Replaces, Retitle string
	// Attachments are the files that are new to the conversation.
	Attachments []orchestrator.Attachment
	// Text is what a search finds the turn by.
	Text string
	// Key is the idempotency key, if there is one.
	Key string
	// MaxRunning bounds the owner's running turns. Zero is no bound.
	MaxRunning int
}

// Begin stores a new running turn. Its checks and the insert are one step, so
// they hold however many processes race.
func (s *Store) Begin(ctx context.Context, t Turn, b Beginning) error {
	title, text := sqldb.Fold(b.Title), sqldb.Fold(b.Text)
	key := sql.NullString{String: sqldb.Text(b.Key), Valid: b.Key != ""}

	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		position, err := admit(tx, t, b)
		if err != nil {
			return err
		}
		if b.Title != "" {
			tx.Do(`INSERT INTO conversations (id, owner, updated_at, title, folded_title, titled_by) VALUES (?, ?, ?, ?, ?, ?)`,
				t.ConversationID, t.Owner, millis(t.CreatedAt), b.Title, title, string(ByMessage))
		} else if changed, err := tx.Exec(`UPDATE conversations SET updated_at = ? WHERE id = ?`, millis(t.CreatedAt), t.ConversationID); changed == 0 {
			return cmp.Or(err, ErrNotFound)
		}
		if b.Replaces != "" {
			replace(tx, t, b)
		}
		for _, file := range b.Attachments {
			tx.Do(`INSERT INTO attachments (id, conversation_id, name, media_type, size, data) VALUES (?, ?, ?, ?, ?, ?)`,
				file.ID, t.ConversationID, file.Name, file.MediaType, file.Size, file.Data)
		}
		_, err = tx.Exec(`
			INSERT INTO turns (id, conversation_id, position, owner, username, agent, idempotency_key, created_at,
				version, status, runner, stop_requested, expires_at, last_event_id, folded_text, log)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0, 'running', ?, 0, 0, ?, ?, ?)`,
			t.ID, t.ConversationID, position, t.Owner, t.Username, t.Agent, key, millis(t.CreatedAt),
			t.Runner, t.LastEventID, text, string(t.Log))
		return err
	})
}

// replace takes turns out of the conversation and its search. They stay, for
// what they did.
func replace(tx *sqldb.Tx, t Turn, b Beginning) {
	tx.Do(`UPDATE turns SET replaced_by = ?, folded_text = ''
		WHERE conversation_id = ? AND position >= (SELECT position FROM turns WHERE id = ?) AND replaced_by = ''`,
		t.ID, t.ConversationID, b.Replaces)
	err := tx.QueryRow(`SELECT id FROM turns WHERE conversation_id = ? AND replaced_by = '' LIMIT 1`, t.ConversationID).Scan(new(string))
	if errors.Is(err, sql.ErrNoRows) {
		retitle(tx, t.Owner, t.ConversationID, b.Retitle, ByMessage)
	}
}

// admit checks that t may begin, and returns its position in its conversation.
// ErrWaiting comes last, since the caller answers it by declining an approval.
func admit(tx *sqldb.Tx, t Turn, b Beginning) (int64, error) {
	tx.Lock("turns of " + t.Owner)
	if b.Key != "" {
		var repeats int
		if err := tx.QueryRow(`SELECT count(*) FROM turns WHERE owner = ? AND idempotency_key = ?`, t.Owner, b.Key).Scan(&repeats); err != nil {
			return 0, err
		}
		if repeats > 0 {
			return 0, ErrRepeated
		}
	}

	var last int64
	var status orchestrator.Status
	if b.Title == "" {
		err := tx.QueryRow(`SELECT position, status FROM turns WHERE conversation_id = ? AND owner = ? ORDER BY position DESC LIMIT 1`,
			t.ConversationID, t.Owner).Scan(&last, &status)
		if err != nil {
			return 0, notFound(err)
		}
	}
	if status == Running {
		return 0, ErrBusy
	}
	if b.Replaces != "" {
		var by string
		if err := tx.QueryRow(`SELECT replaced_by FROM turns WHERE id = ? AND conversation_id = ?`, b.Replaces, t.ConversationID).Scan(&by); err != nil {
			return 0, notFound(err)
		} else if by != "" {
			return 0, ErrReplaced
		}
	}

	if b.MaxRunning > 0 {
		var running int
		if err := tx.QueryRow(`SELECT count(*) FROM turns WHERE owner = ? AND status = 'running'`, t.Owner).Scan(&running); err != nil {
			return 0, err
		}
		if running >= b.MaxRunning {
			return 0, ErrTooMany
		}
	}
	if status.Paused() {
		return 0, ErrWaiting
	}
	return last + 1, nil
}
