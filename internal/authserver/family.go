package authserver

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

const refreshPrefix = "drt_"

// family is one sign-in's line of refresh tokens. A token is the family's id
// and a generation, sealed: so one row recognises every token that the family
// ever had, and the database holds none of them.
type family struct {
	consent
	generation       int64
	rotated, expires time.Time
}

func (s *Server) refreshToken(familyID string, generation int64) string {
	return refreshPrefix + s.boxes.refresh.Seal(fmt.Appendf(nil, "%s %d", familyID, generation), s.main.url)
}

// startFamily returns the first refresh token.
func (s *Server) startFamily(ctx context.Context, c consent) (string, error) {
	data, err := json.Marshal(c)
	if err != nil {
		return "", err
	}
	now := s.now()
	_, err = s.db.Exec(ctx, `INSERT INTO oauth_families (id, client_id, consent, generation, rotated_at, expires_at)
		VALUES (?, ?, ?, 0, ?, ?)`, c.Family, c.ClientID, string(data), now.UnixMilli(), now.Add(s.cfg.Lifetimes.RefreshToken).UnixMilli())
	return s.refreshToken(c.Family, 0), err
}

// findFamily returns a refresh token's family, and the token's own generation.
func (s *Server) findFamily(ctx context.Context, token string) (f family, generation int64, err error) {
	ended := refuse(invalidGrant, "the refresh token is unknown, expired or revoked")
	plain, err := s.boxes.refresh.Open(strings.TrimPrefix(token, refreshPrefix), s.main.url)
	if err != nil {
		return f, 0, ended
	}
	id, number, _ := strings.Cut(string(plain), " ")
	if generation, err = strconv.ParseInt(number, 10, 64); err != nil {
		return f, 0, err
	}
	// A revocation can overtake the insert of its family, so both are consulted.
	var data []byte
	var rotated, expires int64
	err = s.db.QueryRow(ctx, `SELECT consent, generation, rotated_at, expires_at FROM oauth_families
		WHERE id = ? AND NOT EXISTS (SELECT 1 FROM oauth_revocations WHERE id = ?)`,
		id, id).Scan(&data, &f.generation, &rotated, &expires)
	if errors.Is(err, sql.ErrNoRows) {
		return f, 0, ended
	} else if err != nil {
		return f, 0, err
	}
	if err := json.Unmarshal(data, &f.consent); err != nil {
		return f, 0, err
	}
	f.rotated, f.expires = time.UnixMilli(rotated), time.UnixMilli(expires)
	// A lifetime that has been shortened since also holds for this sign-in.
	if end := f.AuthTime.Add(s.cfg.Lifetimes.RefreshToken); end.Before(f.expires) {
		f.expires = end
	}
	if !s.now().Before(f.expires) {
		return f, 0, ended
	}
	return f, generation, nil
}

// advanceFamily retires a generation. Requests that race with one token all
// get the next generation, so a family never forks.
func (s *Server) advanceFamily(ctx context.Context, id string, generation int64) (string, error) {
	_, err := s.db.Exec(ctx, `UPDATE oauth_families SET generation = generation + 1, rotated_at = ?
		WHERE id = ? AND generation = ?`, s.now().UnixMilli(), id, generation)
	return s.refreshToken(id, generation+1), err
}

// endFamily revokes a sign-in: its refresh tokens, its access tokens, and all
// that was exchanged from them.
func (s *Server) endFamily(ctx context.Context, id string) error {
	if err := s.markRevoked(ctx, id); err != nil {
		return err
	}
	_, err := s.db.Exec(ctx, `DELETE FROM oauth_families WHERE id = ?`, id)
	return err
}
