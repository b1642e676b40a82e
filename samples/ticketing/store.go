package ticketing

import (
	"context"
	"database/sql"
	"errors"

	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/sampledb"
)

type ticket struct {
	ID           int64  `json:"id"`
	Title        string `json:"title"`
	Description  string `json:"description"`
	Status       string `json:"status"`
	Priority     string `json:"priority"`
	Organization string `json:"organization"`
	CreatedBy    string `json:"created_by"`
	CreatedVia   string `json:"created_via" description:"The agent that acted for the author."`
	CreatedAt    string `json:"created_at"`
	ResolvedBy   string `json:"resolved_by"`
	Resolution   string `json:"resolution,omitempty"`
}

const selectTickets = `SELECT id, title, description, status, priority, organization,
	created_by, created_via, created_at, resolved_by, resolution FROM tickets`

func (t *ticket) fields() []any {
	return []any{&t.ID, &t.Title, &t.Description, &t.Status, &t.Priority, &t.Organization,
		&t.CreatedBy, &t.CreatedVia, &t.CreatedAt, &t.ResolvedBy, &t.Resolution}
}

// visible starts the WHERE clause of every statement that finds a ticket. The
// check is in the SQL, so no tool can forget it and no write can race it.
const visible = ` WHERE organization IN (SELECT value FROM json_each(?))`

// store keeps the tickets. Its methods see only those of the given organizations.
type store struct{ db *sql.DB }

// filter picks tickets. Apart from limit, a zero field does not filter.
type filter struct {
	status    string
	createdBy string
	text      string
	before    int64
	limit     int
}

func (s store) list(ctx context.Context, organizations []string, f filter) ([]ticket, error) {
	query, args := selectTickets+visible, []any{sampledb.List(organizations)}
	and := func(condition string, values ...any) {
		query, args = query+" AND "+condition, append(args, values...)
	}
	if f.status != "" {
		and("status = ?", f.status)
	}
	if f.createdBy != "" {
		and("created_by = ?", f.createdBy)
	}
	if f.text != "" {
		and("(contains(title, ?) OR contains(description, ?))", f.text, f.text)
	}
	if f.before != 0 {
		and("id < ?", f.before)
	}
	return sampledb.Query(ctx, s.db, (*ticket).fields, query+" ORDER BY id DESC LIMIT ?", append(args, f.limit)...)
}

func (s store) get(ctx context.Context, organizations []string, id int64) (ticket, error) {
	var t ticket
	err := s.db.QueryRowContext(ctx, selectTickets+visible+" AND id = ?", sampledb.List(organizations), id).Scan(t.fields()...)
	if errors.Is(err, sql.ErrNoRows) {
		return ticket{}, notFound(id)
	}
	return t, err
}

func (s store) create(ctx context.Context, t ticket) (id int64, err error) {
	result, err := s.db.ExecContext(ctx,
		"INSERT INTO tickets (organization, title, description, priority, created_by, created_via) VALUES (?, ?, ?, ?, ?, ?)",
		t.Organization, t.Title, t.Description, t.Priority, t.CreatedBy, t.CreatedVia)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// resolve reports whether it found the ticket open. A resolved one keeps its
// first resolver and note.
func (s store) resolve(ctx context.Context, organizations []string, id int64, by, resolution string) (bool, error) {
	return sampledb.Change(ctx, s.db,
		"UPDATE tickets SET status = 'resolved', resolved_by = ?, resolution = ?"+visible+" AND id = ? AND status = 'open'",
		by, resolution, sampledb.List(organizations), id)
}

func (s store) delete(ctx context.Context, organizations []string, id int64) error {
	deleted, err := sampledb.Change(ctx, s.db, "DELETE FROM tickets"+visible+" AND id = ?", sampledb.List(organizations), id)
	if err == nil && !deleted {
		return notFound(id)
	}
	return err
}

func notFound(id int64) error { return mcpauth.Errorf("Ticket %d was not found.", id) }
