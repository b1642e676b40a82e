// Package usage counts each user's turns and model tokens for the day, which is
// UTC's, and holds them to a budget.
package usage

import (
	"cmp"
	"context"
	"embed"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed migrations
var migrations embed.FS

const (
	day = 24 * time.Hour
	// flushEvery lets many turns share one commit. It is about how much a killed
	// process forgets, where there is no budget.
	flushEvery = 250 * time.Millisecond
)

// Total is one user's use today.
type Total struct {
	User   string `json:"user"`
	UserID string `json:"user_id"`
	Turns  int64  `json:"turns"`
	Tokens int64  `json:"total_tokens"`
}

// Counter adds up in the database, which replicas share. It is safe for concurrent use.
type Counter struct {
	db   *sqldb.DB
	now  func() time.Time
	stop func()

	// flushing makes a flush wait for the one that may have its counts.
	flushing sync.Mutex
	swept    int64

	mu      sync.Mutex
	pending map[account]Total
}

type account struct {
	day    int64
	userID string
}

// Open prepares the table in db. Close the Counter before db.
func Open(ctx context.Context, db *sqldb.DB, now func() time.Time) (*Counter, error) {
	if err := db.Migrate(ctx, "usage", migrations); err != nil {
		return nil, err
	}
	c := &Counter{db: db, now: now, pending: map[account]Total{}}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var flusher sync.WaitGroup
	flusher.Go(func() { parallel.Repeat(ctx, flushEvery, slog.Default(), "storing usage", c.flush) })
	c.stop = func() { cancel(); flusher.Wait() }
	return c, nil
}

// Close stores what has been counted.
func (c *Counter) Close() {
	c.stop()
	if err := c.flush(context.Background()); err != nil {
		slog.Warn("the last moments of usage were not stored", "error", err)
	}
}

func (c *Counter) today() time.Time { return c.now().UTC().Truncate(day) }

func (c *Counter) count(user identity.User, turns, tokens int64) {
	c.add(account{c.today().UnixMilli(), user.ID()}, Total{User: user.Username, Turns: turns, Tokens: tokens})
}

func (c *Counter) add(to account, more Total) {
	c.mu.Lock()
	defer c.mu.Unlock()
	more.Turns, more.Tokens = more.Turns+c.pending[to].Turns, more.Tokens+c.pending[to].Tokens
	c.pending[to] = more
}

// flush keeps what it could not store for the next time.
func (c *Counter) flush(ctx context.Context) error {
	c.flushing.Lock()
	defer c.flushing.Unlock()
	c.mu.Lock()
	batch := maps.Clone(c.pending)
	clear(c.pending)
	c.mu.Unlock()
	if len(batch) == 0 {
		return nil
	}

	today := c.today()
	inOrder := func(a, b account) int { return cmp.Or(cmp.Compare(a.day, b.day), cmp.Compare(a.userID, b.userID)) }
	err := c.db.Write(ctx, func(tx *sqldb.Tx) error {
		if c.swept != today.UnixMilli() { // Yesterday stays, for a replica whose clock is behind.
			tx.Do(`DELETE FROM daily_usage WHERE day < ?`, today.Add(-day).UnixMilli())
		}
		for _, a := range slices.SortedFunc(maps.Keys(batch), inOrder) { // Or two replicas could deadlock.
			tx.Do(`INSERT INTO daily_usage (day, user_id, username, turns, tokens) VALUES (?, ?, ?, ?, ?) ON CONFLICT (day, user_id)
				DO UPDATE SET username = excluded.username, turns = daily_usage.turns + excluded.turns, tokens = daily_usage.tokens + excluded.tokens`,
				a.day, a.userID, batch[a].User, batch[a].Turns, batch[a].Tokens)
		}
		return nil
	})
	if err == nil {
		c.swept = today.UnixMilli()
		return nil
	}
	for a, total := range batch {
		c.add(a, total)
	}
	return err
}

// Today returns one user's total, or with "" everyone's, the largest first. A user
// who has used nothing has none.
func (c *Counter) Today(ctx context.Context, userID string) ([]Total, error) {
	if err := c.flush(ctx); err != nil {
		return nil, err
	}
	query, args := `SELECT username, user_id, turns, tokens FROM daily_usage WHERE day = ?`, []any{c.today().UnixMilli()}
	if userID != "" {
		query, args = query+` AND user_id = ?`, append(args, userID)
	}
	scan := sqldb.Fields(func(t *Total) []any { return []any{&t.User, &t.UserID, &t.Turns, &t.Tokens} })
	return sqldb.Collect(ctx, c.db, scan, query+` ORDER BY tokens DESC, username`, args...)
}
