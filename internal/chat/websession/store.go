package websession

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
)

// session is one account in one browser.
type session struct {
	id, proof, userID string
	tokens            tokens
	created, expires  time.Time
}

// store keeps sessions. One that is absent or expired is errEnded.
type store struct {
	db  *sqldb.DB
	box *secret.Box
	now func() time.Time
}

const columns = "id, proof, user_id, tokens, created_at, expires_at"

// add also clears out expired sessions, so the table grows only with use.
func (st store) add(ctx context.Context, s *session) error {
	sealed := st.seal(s)
	return st.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Do("DELETE FROM sessions WHERE expires_at <= ?", st.now().UnixMilli())
		_, err := tx.Exec("INSERT INTO sessions ("+columns+") VALUES (?, ?, ?, ?, ?, ?)",
			s.id, s.proof, s.userID, sealed, s.created.UnixMilli(), s.expires.UnixMilli())
		return err
	})
}

func (st store) get(ctx context.Context, id string) (*session, error) {
	return st.scan(st.db.QueryRow(ctx, "SELECT "+columns+" FROM sessions WHERE id = ? AND expires_at > ?", id, st.now().UnixMilli()))
}

// ofUser returns a user's sessions, but for those whose key has been retired.
func (st store) ofUser(ctx context.Context, userID string) (sessions []*session, err error) {
	sessions, err = sqldb.Collect(ctx, st.db, func(row sqldb.Scanner) (*session, error) {
		if s, err := st.scan(row); !errors.Is(err, errEnded) {
			return s, err
		}
		return nil, nil
	}, "SELECT "+columns+" FROM sessions WHERE user_id = ? AND expires_at > ?", userID, st.now().UnixMilli())
	return slices.DeleteFunc(sessions, func(s *session) bool { return s == nil }), err
}

// remove returns the session as it last was, with any tokens just renewed.
func (st store) remove(ctx context.Context, id string) (s *session, err error) {
	err = st.db.Write(ctx, func(tx *sqldb.Tx) error {
		s, err = st.scan(tx.QueryRow("DELETE FROM sessions WHERE id = ? RETURNING "+columns, id))
		return err
	})
	return s, err
}

func (st store) setTokens(ctx context.Context, s *session) error {
	changed, err := st.db.Exec(ctx, "UPDATE sessions SET tokens = ? WHERE id = ?", st.seal(s), s.id)
	if err == nil && changed == 0 {
		return errEnded
	}
	return err
}

func (st store) setExpiry(ctx context.Context, id string, expires time.Time) error {
	_, err := st.db.Exec(ctx, "UPDATE sessions SET expires_at = ? WHERE id = ?", expires.UnixMilli(), id)
	return err
}

// owner ties sealed tokens to their row's secrets, so that someone who can
// write to the database cannot put a proof of their own beside them.
func (s *session) owner() string { return s.id + " " + s.proof }

func (st store) seal(s *session) string { return st.box.SealJSON(s.tokens, s.owner()) }

func (st store) scan(row sqldb.Scanner) (*session, error) {
	var s session
	var sealed string
	var created, expires int64
	err := row.Scan(&s.id, &s.proof, &s.userID, &sealed, &created, &expires)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, errEnded
	}
	if err != nil {
		return nil, err
	}
	s.created, s.expires = time.UnixMilli(created), time.UnixMilli(expires)
	if st.box.OpenJSON(sealed, s.owner(), &s.tokens) != nil {
		return nil, errEnded // Its secret key has been retired.
	}
	return &s, nil
}
