package tokens

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"example.com/deputy/internal/authserver/policy"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/mcp/rawjson"
)

// RefreshPrefix starts every refresh token.
const RefreshPrefix = "drt_"

// Consent is what a user has let a client have. A code carries it to the token
// endpoint, and a family of refresh tokens keeps it in the database: so its JSON
// may gain keys, and never loses or renames one.
type Consent struct {
	Family   string         `json:"family"`
	Account  policy.Account `json:"account"`
	ClientID string         `json:"client_id"`
	Resource string         `json:"resource"`
	Audience []string       `json:"audience"`
	// ClientName is the one that the user was shown, which a client can change later.
	ClientName string `json:"client_name,omitempty"`
	// Requested is what the client asked for, and Scopes what it was given.
	Requested []string `json:"requested"`
	Scopes    []string `json:"scopes"`
	// AuthTime is when the sign-in began here, and LoginTime when the user last
	// proved who they are, which is zero if the upstream provider does not say.
	AuthTime  time.Time `json:"auth_time"`
	LoginTime time.Time `json:"login_time,omitzero"`
	// Thumbprint binds a public client's refresh tokens to its DPoP key
	// (RFC 9449, section 5).
	Thumbprint string `json:"thumbprint,omitempty"`
}

// NewConsent is a client's request, before a user has been asked.
func NewConsent(clientID string, params url.Values) Consent {
	return Consent{
		Family:    rand.Text(),
		ClientID:  clientID,
		Resource:  cmp.Or(params.Get("resource"), params.Get("audience")),
		Requested: protocol.SplitScopes(params.Get("scope")),
	}
}

// Family is one sign-in's line of refresh tokens. A token is the family's id
// and a generation, sealed: so one row recognises every token that the family
// ever had, and the database holds none of them.
type Family struct {
	Consent
	Generation       int64
	Rotated, Expires time.Time
}

func (s *Store) refreshToken(familyID string, generation int64) string {
	return RefreshPrefix + s.Box.Seal(fmt.Appendf(nil, "%s %d", familyID, generation), s.Issuer)
}

// StartFamily returns the first refresh token.
func (s *Store) StartFamily(ctx context.Context, c Consent) (string, error) {
	now := s.Now()
	_, err := s.DB.Exec(ctx, `INSERT INTO oauth_families (id, client_id, consent, generation, rotated_at, expires_at)
		VALUES (?, ?, ?, 0, ?, ?)`, c.Family, c.ClientID, string(rawjson.Of(c)), now.UnixMilli(), now.Add(s.SignInLife).UnixMilli())
	return s.refreshToken(c.Family, 0), err
}

// FindFamily returns a refresh token's family, and the token's own generation.
func (s *Store) FindFamily(ctx context.Context, token string) (f Family, generation int64, err error) {
	ended := protocol.InvalidGrant.New("the refresh token is unknown, expired or revoked")
	plain, err := s.Box.Open(strings.TrimPrefix(token, RefreshPrefix), s.Issuer)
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
	err = s.DB.QueryRow(ctx, `SELECT consent, generation, rotated_at, expires_at FROM oauth_families
		WHERE id = ? AND NOT EXISTS (SELECT 1 FROM oauth_revocations WHERE id = ?)`,
		id, id).Scan(&data, &f.Generation, &rotated, &expires)
	if errors.Is(err, sql.ErrNoRows) {
		return f, 0, ended
	} else if err != nil {
		return f, 0, err
	}
	if err := json.Unmarshal(data, &f.Consent); err != nil {
		return f, 0, err
	}
	f.Rotated, f.Expires = time.UnixMilli(rotated), time.UnixMilli(expires)
	// A lifetime that has been shortened since also holds for this sign-in.
	if end := f.AuthTime.Add(s.SignInLife); end.Before(f.Expires) {
		f.Expires = end
	}
	if !s.Now().Before(f.Expires) {
		return f, 0, ended
	}
	return f, generation, nil
}

// AdvanceFamily retires a generation. Requests that race with one token all
// get the next generation, so a family never forks.
func (s *Store) AdvanceFamily(ctx context.Context, id string, generation int64) (string, error) {
	_, err := s.DB.Exec(ctx, `UPDATE oauth_families SET generation = generation + 1, rotated_at = ?
		WHERE id = ? AND generation = ?`, s.Now().UnixMilli(), id, generation)
	return s.refreshToken(id, generation+1), err
}
