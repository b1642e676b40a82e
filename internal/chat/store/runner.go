package store

import (
	"context"
	"time"

	"example.com/deputy/internal/platform/sqldb"
)

// Claim is a running turn as its runner needs to see it.
type Claim struct {
	TurnID, Owner string
	StopRequested bool
}

// Renew says that runner is alive until the given time, and forgets the runners
// that have been silent since before cutoff.
func (s *Store) Renew(ctx context.Context, runner string, until, cutoff time.Time) error {
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Lock("runners")
		tx.Do(`DELETE FROM runners WHERE expires_at < ?`, millis(cutoff))
		_, err := tx.Exec(`INSERT INTO runners (id, expires_at) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at`,
			runner, millis(until))
		return err
	})
}

// Retire forgets a runner that has stopped.
func (s *Store) Retire(ctx context.Context, runner string) error {
	_, err := s.db.Exec(ctx, `DELETE FROM runners WHERE id = ?`, runner)
	return err
}

// CountClaims returns how many turns are stored as running on runner, and how
// many of those it has been asked to stop.
func (s *Store) CountClaims(ctx context.Context, runner string) (running, stopping int, err error) {
	err = s.db.QueryRow(ctx, `SELECT count(*), count(nullif(stop_requested, 0)) FROM turns WHERE status = 'running' AND runner = ?`, runner).
		Scan(&running, &stopping)
	return running, stopping, err
}

// Claims returns the turns that are stored as running on runner.
func (s *Store) Claims(ctx context.Context, runner string) ([]Claim, error) {
	scan := sqldb.Fields(func(c *Claim) []any { return []any{&c.TurnID, &c.Owner, &c.StopRequested} })
	return sqldb.Collect(ctx, s.db, scan, `SELECT id, owner, stop_requested FROM turns WHERE status = 'running' AND runner = ?`, runner)
}

// Orphans returns running turns whose runner has been forgotten.
func (s *Store) Orphans(ctx context.Context) ([]Turn, error) {
	return sqldb.Collect(ctx, s.db, scanTurn, selectTurns+`WHERE status = 'running' AND runner NOT IN (SELECT id FROM runners) LIMIT 500`)
}
