package org

import (
	"context"
	"database/sql"
	"errors"

	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/sampledb"
)

type organization struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	Description string `json:"description"`
}

func (o *organization) fields() []any { return []any{&o.ID, &o.Name, &o.Description} }

type member struct {
	Username string `json:"username"`
	Role     string `json:"role"`
	AddedBy  string `json:"added_by"`
	AddedVia string `json:"added_via" description:"The agent that acted for added_by."`
	AddedAt  string `json:"added_at"`
}

func (m *member) fields() []any {
	return []any{&m.Username, &m.Role, &m.AddedBy, &m.AddedVia, &m.AddedAt}
}

// store keeps the directory. Its methods see only the organizations in visible.
type store struct{ db *sql.DB }

func (s store) organizations(ctx context.Context, visible []string) ([]organization, error) {
	return sampledb.Query(ctx, s.db, (*organization).fields,
		"SELECT id, name, description FROM organizations WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id",
		sampledb.List(visible))
}

// roster is the members of one organization. The only way to one is through
// [store.roster], so no tool can forget to check that the user may see it.
type roster struct {
	db           *sql.DB
	organization string
}

// roster finds an organization by id or name. One that is not visible gets the
// same answer as one that does not exist.
func (s store) roster(ctx context.Context, visible []string, name string) (roster, error) {
	found := roster{db: s.db}
	err := s.db.QueryRowContext(ctx,
		"SELECT id FROM organizations WHERE id IN (SELECT value FROM json_each(?)) AND lower(?) IN (lower(id), lower(name))",
		sampledb.List(visible), name).Scan(&found.organization)
	if errors.Is(err, sql.ErrNoRows) {
		return roster{}, mcpauth.Errorf("The organization %q was not found.", name)
	}
	return found, err
}

func (r roster) list(ctx context.Context, after string, limit int) ([]member, error) {
	return sampledb.Query(ctx, r.db, (*member).fields,
		"SELECT username, role, added_by, added_via, added_at FROM members WHERE organization = ? AND username > ? ORDER BY username LIMIT ?",
		r.organization, after, limit)
}

// role returns "" for someone who is not a member.
func (r roster) role(ctx context.Context, username string) (string, error) {
	var role string
	err := r.db.QueryRowContext(ctx, "SELECT role FROM members WHERE organization = ? AND username = ?", r.organization, username).Scan(&role)
	if errors.Is(err, sql.ErrNoRows) {
		return "", nil
	}
	return role, err
}

// add reports whether m is new. An existing member keeps their role.
func (r roster) add(ctx context.Context, m member) (bool, error) {
	return sampledb.Change(ctx, r.db,
		"INSERT INTO members (organization, username, added_by, added_via) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
		r.organization, m.Username, m.AddedBy, m.AddedVia)
}

func (r roster) remove(ctx context.Context, username string) error {
	removed, err := sampledb.Change(ctx, r.db, "DELETE FROM members WHERE organization = ? AND username = ?", r.organization, username)
	if err == nil && !removed {
		return mcpauth.Errorf("%q is not a member of %s.", username, r.organization)
	}
	return err
}
