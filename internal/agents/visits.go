package agents

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/sqldb"
)

const (
	// saveAfter is how far last_seen may lag on another replica. A busy client
	// costs one write in that time, and none that it waits for.
	saveAfter = 2 * time.Second
	maxName   = 256
)

type visitor struct{ userID, clientID string }

// visit is a run of requests, and what the last one said of itself.
type visit struct {
	name, agent string
	first, last int64
}

// noteVisit stores a client's first visit at once, so that it can be found and
// blocked on any replica by the time that it has done anything.
func (r *Registry) noteVisit(ctx context.Context, user identity.User, s standing) {
	who, now := visitor{user.ID(), user.ClientID}, time.Now().UnixMilli()
	r.mu.Lock()
	v := visit{user.ClientName, user.Agent, now, now}
	if earlier, ok := r.visits[who]; ok {
		v.first = earlier.first
	}
	r.visits[who] = v
	if r.saver == nil {
		r.saver = time.AfterFunc(saveAfter, func() { r.saveVisits(context.Background()) })
	}
	r.mu.Unlock()

	if _, known := s.blockedBy[user.ClientID]; !known && r.saveVisits(ctx) {
		r.forget(who.userID)
	}
}

// saveVisits drops the visits if they cannot be stored: the audit log is the
// record, and the client's next request brings it back.
func (r *Registry) saveVisits(ctx context.Context) (saved bool) {
	r.mu.Lock()
	visits := r.visits
	if r.saver != nil {
		r.saver.Stop()
	}
	r.visits, r.saver = map[visitor]visit{}, nil
	r.mu.Unlock()
	if len(visits) == 0 {
		return true
	}

	// Replicas that take their rows in one order cannot deadlock.
	order := slices.SortedFunc(maps.Keys(visits), func(a, b visitor) int {
		return strings.Compare(a.userID+"\x00"+a.clientID, b.userID+"\x00"+b.clientID)
	})
	err := r.db.Write(context.WithoutCancel(ctx), func(tx *sqldb.Tx) error {
		for _, who := range order {
			v := visits[who]
			tx.Do(`INSERT INTO user_agents (user_id, client_id, name, agent, first_seen, last_seen) VALUES (?, ?, ?, ?, ?, ?)
				ON CONFLICT (user_id, client_id) DO UPDATE SET name = excluded.name, agent = excluded.agent,
					first_seen = COALESCE(NULLIF(user_agents.first_seen, 0), excluded.first_seen), last_seen = excluded.last_seen
				WHERE user_agents.last_seen <= excluded.last_seen`,
				who.userID, who.clientID, bounded.Text(v.name, maxName, "…"), v.agent, v.first, v.last)
		}
		return nil
	})
	if err != nil {
		slog.WarnContext(ctx, "cannot store when agents were last seen", "error", err)
	}
	return err == nil
}
