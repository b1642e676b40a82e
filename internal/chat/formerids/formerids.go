// Package formerids gives what was stored under a user's login to that user's
// lasting id. The first release knew an Okta user by login when it verified
// tokens by introspection, and a login can pass to somebody else.
//
// Only a token ties a login to an id, so each user's data moves when they are
// next seen. Audit records cannot be changed, and are found by the former id.
package formerids

import (
	"context"
	"embed"

	"github.com/maypok86/otter/v2"

	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed migrations
var migrations embed.FS

const rememberedClaims = 10_000

type claim struct{ formerID, userID string }

// Registry records whose each former id is. It is safe for concurrent use, by
// any number of processes.
type Registry struct {
	db      *sqldb.DB
	settled bounded.Cache[claim, []string]
}

// Open brings db's table up to date. The conversations must be in db too.
func Open(ctx context.Context, db *sqldb.DB) (*Registry, error) {
	if err := db.Migrate(ctx, "former_ids", migrations); err != nil {
		return nil, err
	}
	return &Registry{db, otter.Must(&otter.Options[claim, []string]{MaximumSize: rememberedClaims})}, nil
}

// Claim gives formerID and its conversations to userID, unless another user has
// claimed it before. It returns all the former ids that are userID's.
func (r *Registry) Claim(ctx context.Context, formerID, userID string) (owned []string, err error) {
	if known, ok := r.settled.GetIfPresent(claim{formerID, userID}); ok {
		return known, nil
	}
	err = r.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Do("INSERT INTO former_ids (former_id, user_id) VALUES (?, ?) ON CONFLICT DO NOTHING", formerID, userID)
		owned = sqldb.Gather(tx, sqldb.Value[string], "SELECT former_id FROM former_ids WHERE user_id = ? ORDER BY former_id", userID)
		// Also for an old claim: during an upgrade, a replica that still ran the
		// first release may have stored more.
		for _, id := range owned {
			store.Reassign(tx, id, userID)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.settled.Set(claim{formerID, userID}, owned)
	return owned, nil
}

// Of returns the former ids that userID has claimed.
func (r *Registry) Of(ctx context.Context, userID string) ([]string, error) {
	return sqldb.Collect(ctx, r.db, sqldb.Value[string], "SELECT former_id FROM former_ids WHERE user_id = ? ORDER BY former_id", userID)
}

// Current returns the id of whoever has claimed id, or else id itself.
func (r *Registry) Current(ctx context.Context, id string) (current string, err error) {
	err = r.db.QueryRow(ctx, "SELECT COALESCE(MAX(user_id), ?) FROM former_ids WHERE former_id = ?", id, id).Scan(&current)
	return current, err
}
