package store

import "example.com/deputy/internal/platform/sqldb"

// Reassign gives all of one owner's conversations to another. Where both have
// used an idempotency key, it goes on naming the new owner's turn.
func Reassign(tx *sqldb.Tx, from, to string) {
	tx.Lock("turns of " + to)
	tx.Do(`UPDATE turns SET idempotency_key = NULL WHERE owner = ? AND idempotency_key IS NOT NULL
		AND idempotency_key IN (SELECT idempotency_key FROM turns WHERE owner = ? AND idempotency_key IS NOT NULL)`, from, to)
	tx.Do(`UPDATE turns SET owner = ? WHERE conversation_id IN (SELECT id FROM conversations WHERE owner = ?)`, to, from)
	tx.Do(`UPDATE conversations SET owner = ? WHERE owner = ?`, to, from)
}
