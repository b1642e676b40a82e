package authserver

import (
	"context"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
)

// revoke serves RFC 7009. A token can be revoked by its client, or by the server
// that it was sent to. Revoking a refresh token ends its whole sign-in.
func (s *Server) revoke(is *issuer) func(*gin.Context) error {
	return func(c *gin.Context) error {
		cl, token, err := s.readTokenQuery(c.Request, is)
		if err != nil {
			return err
		}
		err = s.revokeToken(c.Request.Context(), is, cl, token)
		if err != nil && !isDead(err) { // A dead token is no error (section 2.2).
			return err
		}
		c.Status(http.StatusOK)
		return nil
	}
}

func (s *Server) revokeToken(ctx context.Context, is *issuer, cl *client, token string) error {
	notYours := refuse(unauthorizedClient, "the token was issued to another client")
	if is == s.main && strings.HasPrefix(token, refreshPrefix) {
		f, _, err := s.findFamily(ctx, token)
		if err != nil {
			return err
		}
		if f.ClientID != cl.id {
			return notYours
		}
		return s.endFamily(ctx, f.Family)
	}
	c, err := s.readAccessToken(ctx, is, token)
	if err != nil {
		return err
	}
	if c.ClientID != cl.id && (cl.public() || !cl.servesAny(s.resourcesOf(c.Audience)...)) {
		return notYours
	}
	return s.markRevoked(ctx, c.ID)
}

// isDead reports whether err only says that a token is no good.
func isDead(err error) bool {
	code := asRefusal(err).Code
	return code == invalidToken || code == invalidGrant
}

// markRevoked remembers an id until the last token of the longest chain that
// could descend from it has expired. No link outlives the keys' overlap, and the
// two to spare are the revoked token itself and the one that an ID-JAG becomes.
func (s *Server) markRevoked(ctx context.Context, id string) error {
	until := s.now().UnixMilli() + (maxLineage+2)*s.main.keys.overlap.Milliseconds() // A Duration could overflow.
	_, err := s.db.Exec(ctx, `INSERT INTO oauth_revocations (id, expires_at) VALUES (?, ?) ON CONFLICT DO NOTHING`, id, until)
	return err
}

// isRevoked reports whether any of ids is.
func (s *Server) isRevoked(ctx context.Context, ids []string) (bool, error) {
	args := make([]any, len(ids))
	for i, id := range ids {
		args[i] = id
	}
	var count int
	err := s.db.QueryRow(ctx, `SELECT COUNT(*) FROM oauth_revocations WHERE id IN (?`+strings.Repeat(", ?", len(ids)-1)+`)`, args...).Scan(&count)
	return count > 0, err
}
