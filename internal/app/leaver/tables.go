package leaver

import (
	"slices"
)

// table is one that has rows of a user's.
type table struct {
	name string
	// theirs is the condition on those rows, with one ? for the user's id.
	theirs string
	// key, if set, is a unique column by which an export reads a row at a time.
	key   string
	order string
	// omit are the columns that an export leaves out: credentials, and copies.
	omit []string
	// erase replaces the statement that deletes their rows.
	erase string
}

// tables is in the order of an export. An erasure follows it too, and so locks a
// conversation before its turns, as the service does.
var tables = []table{
	{name: "known_users", theirs: "user_id = ?", erase: "DELETE FROM known_users WHERE user_id = ? AND blocked = 0"},
	{name: "conversations", theirs: "owner = ?", order: "updated_at", omit: []string{"folded_title"}},
	{name: "turns", theirs: "owner = ?", key: "id", order: "conversation_id, position", omit: []string{"folded_text"}},
	{name: "attachments", theirs: "conversation_id IN (SELECT id FROM conversations WHERE owner = ?)", key: "id"},
	{name: "waits", theirs: "owner = ?", key: "id", order: "created_at"},
	{name: "sessions", theirs: "user_id = ?", omit: []string{"id", "proof", "tokens"}},
	{name: "connections", theirs: "user_id = ?", omit: []string{"id", "address", "sealed"}},
	// A block outlives the erasure, lest that should let the agent back in.
	{name: "user_agents", theirs: "user_id = ?", erase: "DELETE FROM user_agents WHERE user_id = ? AND blocked_by = ''"},
	{name: "daily_usage", theirs: "user_id = ?"},
	// It says whose the older audit records are. Without it, the next holder of
	// the login could claim them.
	{name: "former_ids", theirs: "user_id = ?", erase: keep},
}

// keep is the erase of a table whose rows stay.
const keep = "-"

// Covers reports whether export and erase know what to do with a table of the
// chat API. The audit log is exported as records, and never erased.
func Covers(name string) bool {
	return name == "audit_records" || name == "audit_objects" || slices.ContainsFunc(tables, func(t table) bool { return t.name == name })
}
