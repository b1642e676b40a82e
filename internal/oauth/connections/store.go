package connections

import (
	"context"
	"database/sql"
	"embed"
	"encoding/json"
	"errors"
	"time"

	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed migrations
var migrations embed.FS

// connection is one user's account on one server. Its exported fields are sealed.
// They are plain strings only because a secret would not marshal: never log one.
type connection struct {
	userID, server, address, id string
	connectedAt                 int64

	// Secret is the key or the access token.
	Secret  string `json:"secret"`
	Refresh string `json:"refresh"`
	// Expires and RenewAt are zero for a token that does not say when it expires.
	Expires time.Time `json:"expires"`
	RenewAt time.Time `json:"renew_at"`
	// Renewals tells whether someone else has refreshed meanwhile.
	Renewals int `json:"renewals"`
	// Asked are the scopes that the user was asked for, and Granted those that came
	// of it. Wanted are those that the server has since demanded.
	Asked   []string `json:"asked"`
	Granted []string `json:"granted"`
	Wanted  []string `json:"wanted"`
	Client  client   `json:"client"`
	// Ended says why the connection no longer works, as a clause.
	Ended string `json:"ended"`
}

// owner keeps a sealed value from opening in any other row.
func (c *connection) owner() string { return digest(c.userID, c.server, c.address, c.id) }

// Store keeps connections, sealed. It is safe for concurrent use.
type Store struct {
	db  *sqldb.DB
	box *secret.Box
}

// Open prepares the tables in db. It seals anew what a previous key sealed, so that
// the key can be retired even if some users stay away.
func Open(ctx context.Context, db *sqldb.DB, key *secret.Key) (*Store, error) {
	st := &Store{db, key.Box("connections")}
	err := db.Migrate(ctx, "connections", migrations)
	if err != nil || len(key.Derive("connections")) == 1 {
		return st, err
	}
	if _, err := st.load(ctx, "TRUE"); err != nil {
		return nil, err
	}
	ids, err := sqldb.Collect(ctx, db, sqldb.Value[string], "SELECT id FROM connection_clients")
	for _, id := range ids {
		if _, err := st.client(ctx, id); err != nil {
			return nil, err
		}
	}
	return st, err
}

// get returns nil if the user has no connection to the server at its present address.
func (st *Store) get(ctx context.Context, userID string, srv *server) (*connection, error) {
	found, err := st.load(ctx, "user_id = ? AND server = ? AND address = ?", userID, srv.name, srv.address)
	if len(found) == 0 {
		return nil, err
	}
	return found[0], err
}

func (st *Store) load(ctx context.Context, where string, args ...any) ([]*connection, error) {
	var sealed []string
	found, err := sqldb.Collect(ctx, st.db, func(row sqldb.Scanner) (*connection, error) {
		c, value := &connection{}, ""
		err := row.Scan(&c.userID, &c.server, &c.address, &c.id, &value, &c.connectedAt)
		sealed = append(sealed, value)
		return c, err
	}, "SELECT user_id, server, address, id, sealed, connected_at FROM connections WHERE "+where, args...)
	for i, c := range found {
		err := st.open(ctx, sealed[i], c.owner(), c, "UPDATE connections SET sealed = ? WHERE sealed = ? AND user_id = ?", c.userID)
		if errors.Is(err, secret.ErrUnreadable) {
			c.Ended = "it was stored under a secret key that Deputy no longer has"
		} else if err != nil {
			return nil, err
		}
	}
	return found, err
}

// open decodes a sealed value. If that took a previous key, it runs reseal with
// the new text, the old text and row.
func (st *Store) open(ctx context.Context, sealed, owner string, value any, reseal, row string) error {
	plain, stale, err := st.box.OpenStale(sealed, owner)
	if err == nil && stale {
		_, err = st.db.Exec(ctx, reseal, st.box.Seal(plain, owner), sealed, row)
	}
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, value)
}

// put stores c in place of any connection that its user had to its server.
func (st *Store) put(ctx context.Context, c *connection) error {
	_, err := st.db.Exec(ctx, `INSERT INTO connections (user_id, server, address, id, sealed, connected_at) VALUES (?, ?, ?, ?, ?, ?)
		ON CONFLICT (user_id, server) DO UPDATE SET address = excluded.address, id = excluded.id, sealed = excluded.sealed, connected_at = excluded.connected_at`,
		c.userID, c.server, c.address, c.id, st.box.SealJSON(c, c.owner()), c.connectedAt)
	return err
}

// update never brings back a connection that has been removed or replaced.
func (st *Store) update(ctx context.Context, c *connection) error {
	_, err := st.db.Exec(ctx, "UPDATE connections SET sealed = ? WHERE user_id = ? AND server = ? AND id = ?", st.box.SealJSON(c, c.owner()), c.userID, c.server, c.id)
	return err
}

// remove returns the connection as it last was, or nil. It needs the connection's lock.
func (st *Store) remove(ctx context.Context, userID, server string) (*connection, error) {
	found, err := st.load(ctx, "user_id = ? AND server = ?", userID, server)
	if len(found) == 0 {
		return nil, err
	}
	_, err = st.db.Exec(ctx, "DELETE FROM connections WHERE user_id = ? AND server = ?", userID, server)
	return found[0], err
}

// client returns nil if none is stored, or it can no longer be read.
func (st *Store) client(ctx context.Context, id string) (*client, error) {
	var sealed string
	c := &client{}
	err := st.db.QueryRow(ctx, "SELECT sealed FROM connection_clients WHERE id = ?", id).Scan(&sealed)
	if err == nil {
		err = st.open(ctx, sealed, id, c, "UPDATE connection_clients SET sealed = ? WHERE sealed = ? AND id = ?", id)
	}
	if errors.Is(err, sql.ErrNoRows) || errors.Is(err, secret.ErrUnreadable) {
		return nil, nil
	}
	return c, err
}

func (st *Store) putClient(ctx context.Context, id string, c client) error {
	_, err := st.db.Exec(ctx, "INSERT INTO connection_clients (id, sealed) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET sealed = excluded.sealed", id, st.box.SealJSON(c, id))
	return err
}

// DropMoved removes the connections to each server whose URL or method is no longer
// the one that they were made for.
func (s *Service) DropMoved(ctx context.Context) error {
	stored, err := sqldb.Collect(ctx, s.config.Store.db, sqldb.Pair, "SELECT DISTINCT server, address FROM connections")
	for _, pair := range stored {
		if srv := s.servers[pair[0]]; srv != nil && srv.address != pair[1] && err == nil {
			_, err = s.config.Store.db.Exec(ctx, "DELETE FROM connections WHERE server = ? AND address = ?", pair[0], pair[1])
		}
	}
	return err
}
