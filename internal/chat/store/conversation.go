package store

import (
	"context"
	"time"

	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/orchestrator"
)

// Conversation is a conversation without its turns.
type Conversation struct {
	ID        string    `json:"id"`
	Title     string    `json:"title"`
	TitledBy  Author    `json:"titled_by,omitempty"`
	Pinned    bool      `json:"pinned"`
	UpdatedAt time.Time `json:"updated_at"`
	// Status is that of the latest turn.
	Status orchestrator.Status `json:"status"`
}

// Author says where a title came from. It is empty for one of the first release.
type Author string

// The authors of titles.
const (
	ByMessage Author = "message"
	ByModel   Author = "model"
	ByUser    Author = "user"
)

const selectConversations = `SELECT id, title, titled_by, pinned, updated_at,
	(SELECT status FROM turns WHERE conversation_id = c.id ORDER BY position DESC LIMIT 1) FROM conversations c `

func scanConversation(row sqldb.Scanner) (Conversation, error) {
	var c Conversation
	var updated int64
	err := row.Scan(&c.ID, &c.Title, &c.TitledBy, &c.Pinned, &updated, &c.Status)
	c.UpdatedAt = fromMillis(updated)
	return c, notFound(err)
}

// Conversation returns one conversation.
func (s *Store) Conversation(ctx context.Context, owner, id string) (Conversation, error) {
	return scanConversation(s.db.QueryRow(ctx, selectConversations+`WHERE id = ? AND owner = ?`, id, owner))
}

// Edit is a change to a conversation. What is zero stays as it is.
type Edit struct {
	Title    string
	TitledBy Author
	Pinned   *bool
}

// Edit changes a conversation, which keeps its place in the list. A title of the
// user's gives way only to another of theirs.
func (s *Store) Edit(ctx context.Context, owner, id string, edit Edit) (edited Conversation, err error) {
	err = s.db.Write(ctx, func(tx *sqldb.Tx) error {
		if edit.Title != "" {
			retitle(tx, owner, id, edit.Title, edit.TitledBy)
		}
		if edit.Pinned != nil {
			pinned := 0
			if *edit.Pinned {
				pinned = 1
			}
			tx.Do(`UPDATE conversations SET pinned = ? WHERE id = ? AND owner = ?`, pinned, id, owner)
		}
		edited, err = scanConversation(tx.QueryRow(selectConversations+`WHERE id = ? AND owner = ?`, id, owner))
		return err
	})
	return edited, err
}

func retitle(tx *sqldb.Tx, owner, id, title string, by Author) {
	query := `UPDATE conversations SET title = ?, folded_title = ?, titled_by = ? WHERE id = ? AND owner = ?`
	switch by {
	case ByModel:
		query += ` AND titled_by <> 'user'`
	case ByMessage:
		query += ` AND titled_by IN ('message', 'model')`
	}
	tx.Do(query, title, sqldb.Fold(title), string(by), id, owner)
}

// Delete removes a conversation with its turns and attachments.
func (s *Store) Delete(ctx context.Context, owner, id string) error {
	changed, err := s.db.Exec(ctx, `DELETE FROM conversations WHERE id = ? AND owner = ?`, id, owner)
	return changedOne(changed, err, ErrNotFound)
}

// DeleteIdle removes the conversations that were last used before cutoff. It
// works in small batches, so that turns do not wait for it.
func (s *Store) DeleteIdle(ctx context.Context, cutoff time.Time) (deleted int64, err error) {
	for {
		changed, err := s.db.Exec(ctx, `DELETE FROM conversations WHERE updated_at < ? AND id IN (
			SELECT id FROM conversations c WHERE updated_at < ? AND NOT EXISTS (
				SELECT 1 FROM turns WHERE conversation_id = c.id AND status IN ('running', 'awaiting_approval', 'awaiting_input'))
			LIMIT 200)`, millis(cutoff), millis(cutoff))
		if deleted += changed; err != nil || changed == 0 {
			return deleted, err
		}
	}
}

// HasOutsideText reports whether a conversation has ever held text that may have
// been planted. [Store.Save] records that, since history is read only so far back.
func (s *Store) HasOutsideText(ctx context.Context, conversationID string) (bool, error) {
	var outside int64
	err := s.db.QueryRow(ctx, `SELECT outside_text FROM conversations WHERE id = ?`, conversationID).Scan(&outside)
	return outside != 0, notFound(err)
}
