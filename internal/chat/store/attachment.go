package store

import (
	"context"

	"example.com/deputy/orchestrator"
)

// Attachment returns one file of a conversation, with its bytes.
func (s *Store) Attachment(ctx context.Context, owner, conversationID, id string) (file orchestrator.Attachment, err error) {
	err = s.db.QueryRow(ctx, `
		SELECT a.id, a.name, a.media_type, a.size, a.data FROM attachments a JOIN conversations c ON c.id = a.conversation_id
		WHERE a.id = ? AND c.id = ? AND c.owner = ?`, id, conversationID, owner).
		Scan(&file.ID, &file.Name, &file.MediaType, &file.Size, &file.Data)
	return file, notFound(err)
}
