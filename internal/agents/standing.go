package agents

import (
	"context"
	"errors"
	"time"

	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/sqldb"
)

// A block reaches an open request within the sum of the first three.
const (
	trustFor    = time.Second
	watchEvery  = time.Second
	readTimeout = 2 * time.Second
	// outageGrace is how long a standing can outlast the database.
	outageGrace = 24 * time.Hour
)

// SpreadsWithin is how long a block takes to reach every request of a replica
// whose database answers promptly.
const SpreadsWithin = trustFor + watchEvery + time.Second/2

// standing is what the database said of a user at one moment.
type standing struct {
	username string
	blocked  bool
	// blockedBy has every known client, with "" for those that are not blocked.
	blockedBy map[string]string
	// readAt is when it was read, and checkedAt when it was last known to hold.
	readAt, checkedAt time.Time
}

func (r *Registry) standingOf(ctx context.Context, userID string) (standing, error) {
	known, _ := r.standings.GetIfPresent(userID)
	if time.Since(known.checkedAt) < trustFor {
		return known, nil
	}
	shared, err, _ := r.reads.Do(userID, func() (any, error) {
		ctx := context.WithoutCancel(ctx) // Others may be waiting for it.
		s, err := r.read(ctx, userID)
		if err != nil && time.Since(known.readAt) < outageGrace && r.unchanged(ctx, userID) {
			s, err = known, nil
			s.checkedAt = time.Now()
		}
		if err == nil {
			r.standings.Set(userID, s)
		}
		return s, err
	})
	return shared.(standing), err
}

func (r *Registry) read(ctx context.Context, userID string) (standing, error) {
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	s := standing{blockedBy: map[string]string{}, readAt: time.Now(), checkedAt: time.Now()}
	var blocked int
	err := r.db.QueryRow(ctx, "SELECT COALESCE(MAX(username), ''), COALESCE(MAX(blocked), 0) FROM known_users WHERE user_id = ?", userID).Scan(&s.username, &blocked)
	if s.blocked = blocked != 0; err != nil {
		return s, err
	}
	clients, err := sqldb.Collect(ctx, r.db, sqldb.Pair, "SELECT client_id, blocked_by FROM user_agents WHERE user_id = ?", userID)
	for _, client := range clients {
		s.blockedBy[client[0]] = client[1]
	}
	return s, err
}

func changedKey(userID string) string { return "agents-changed:" + userID }

// unchanged reports whether no replica has lately changed the user's blocks. It
// lets reads go on while the database is down, as they do without this check,
// but not on a replica that alone is cut off from it and has missed a block.
func (r *Registry) unchanged(ctx context.Context, userID string) bool {
	ctx, cancel := context.WithTimeout(ctx, readTimeout/4)
	defer cancel()
	_, err := r.live.Get(ctx, changedKey(userID))
	return errors.Is(err, kv.ErrNotFound)
}

// forget makes this replica's next check of the user read the database.
func (r *Registry) forget(userID string) {
	r.reads.Forget(userID)
	r.standings.Invalidate(userID)
}
