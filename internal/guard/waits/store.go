package waits

import (
	"context"
	"crypto/rand"
	"database/sql"
	"embed"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed migrations
var migrations embed.FS

const (
	// MaxOpen bounds one user's waiting calls, so that no agent can bury the approvers.
	MaxOpen = 100
	// keptFor is how long an ended wait is remembered, to tell a late approver so.
	keptFor = 7 * 24 * time.Hour
)

// ErrTooMany is returned to a user who has [MaxOpen] calls waiting.
var ErrTooMany = errors.New("too many calls wait")

// Store is safe for concurrent use, by any number of processes.
type Store struct {
	db    *sqldb.DB
	audit *audit.Log
}

// Open brings db's table up to date.
func Open(ctx context.Context, db *sqldb.DB, log *audit.Log) (*Store, error) {
	return &Store{db, log}, db.Migrate(ctx, "waits", migrations)
}

const (
	columns   = `id, owner, turn_id, status, expires_at, facts`
	unexpired = ` AND (expires_at = 0 OR expires_at > ?)`
)

// scan reads columns and the arguments. A wait that is overdue has ended, whether
// or not [Store.Sweep] has come by.
func scan(row sqldb.Scanner) (w Wait, err error) {
	var expires int64
	var facts, arguments string
	if err := row.Scan(&w.ID, &w.Owner, &w.TurnID, &w.Status, &expires, &facts, &arguments); err != nil {
		return w, err
	}
	if expires > 0 && expires <= time.Now().UnixMilli() {
		w.Status = Ended
	} else if expires > 0 && w.Status != Ended {
		w.ExpiresAt = time.UnixMilli(expires).UTC()
	}
	if w.Status != Ended && arguments != "" {
		w.Arguments = json.RawMessage(arguments)
	}
	return w, json.Unmarshal([]byte(facts), &w.Facts)
}

func (f Facts) stored() string { return string(rawjson.Of(f)) }

// Begin returns the open wait of this very call to the server at address, which
// it makes if there is none. A new one stands for life, or with zero for ever.
func (s *Store) Begin(ctx context.Context, call Wait, address string, life time.Duration) (w Wait, err error) {
	now, fingerprint, made := time.Now(), call.fingerprint(address), false
	err = s.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Lock("waits of " + call.Owner)
		w, err = scan(tx.QueryRow(`SELECT `+columns+`, arguments FROM waits WHERE owner = ? AND fingerprint = ? AND status <> 'ended'`+unexpired,
			call.Owner, fingerprint, now.UnixMilli()))
		if !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		var open, expires int64
		if err := tx.QueryRow(`SELECT count(*) FROM waits WHERE owner = ? AND status <> 'ended' AND status = 'waiting'`, call.Owner).Scan(&open); err != nil {
			return err
		} else if open >= MaxOpen {
			return ErrTooMany
		}
		w, made = call, true
		w.ID, w.Status = strings.ToLower(rand.Text()), Waiting
		if life > 0 {
			expires = now.Add(life).UnixMilli()
			w.ExpiresAt = time.UnixMilli(expires).UTC()
		}
		_, err := tx.Exec(`INSERT INTO waits (`+columns+`, arguments, fingerprint, created_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			w.ID, w.Owner, w.TurnID, string(w.Status), expires, w.stored(), string(w.Arguments), fingerprint, now.UnixMilli())
		return err
	})
	if err == nil && made && w.TurnID == "" {
		s.record(ctx, w, "requested", identity.User{})
	}
	return w, err
}

// Use ends a wait that has its answer. Of any number of callers, one is told true.
func (s *Store) Use(ctx context.Context, id string) (bool, error) {
	ended, err := s.end(ctx, `id = ? AND status <> 'waiting'`+unexpired, id, time.Now().UnixMilli())
	return len(ended) == 1, err
}

// Withdraw ends a turn's waits, apart from the one with the id keep.
func (s *Store) Withdraw(ctx context.Context, turnID, keep string) error {
	_, err := s.end(ctx, `turn_id = ? AND id <> ?`, turnID, keep)
	return err
}

// Sweep ends the waits that are overdue, and forgets those that ended long ago.
func (s *Store) Sweep(ctx context.Context) error {
	const overdue = `expires_at BETWEEN 1 AND ?`
	now, due := time.Now().UnixMilli(), 0
	if err := s.db.QueryRow(ctx, `SELECT count(*) FROM waits WHERE `+overdue, now).Scan(&due); err != nil || due == 0 {
		return err
	}
	ended, err := s.end(ctx, overdue, now)
	for _, w := range ended {
		if w.TurnID == "" && w.Status != Declined { // A turn records its own end.
			s.record(ctx, w, "expired", identity.User{})
		}
	}
	if err == nil {
		_, err = s.db.Exec(ctx, `DELETE FROM waits WHERE status = 'ended' AND `+overdue, now)
	}
	return err
}

// end closes the open waits that meet a condition, and returns them. It leaves
// nothing of their arguments or comments.
func (s *Store) end(ctx context.Context, condition string, args ...any) (ended []Wait, err error) {
	err = s.db.Write(ctx, func(tx *sqldb.Tx) error {
		ended = sqldb.Gather(tx, scan, `UPDATE waits SET status = 'ended', arguments = '', expires_at = ? WHERE status <> 'ended' AND `+condition+
			` RETURNING `+columns+`, arguments`, append([]any{time.Now().Add(keptFor).UnixMilli()}, args...)...)
		for i, w := range ended {
			w.Origins = nil
			for j := range w.Answers {
				if w.Answers[j].Comment = ""; !w.Answers[j].Approve {
					ended[i].Status = Declined
				}
			}
			tx.Do(`UPDATE waits SET facts = ? WHERE id = ?`, w.stored(), w.ID)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return ended, nil
}
