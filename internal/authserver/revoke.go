package authserver

import (
	"context"
	"strings"

	"github.com/gin-gonic/gin"

	"example.com/deputy/internal/authserver/clients"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/authserver/tokens"
)

// revoke serves RFC 7009. A token can be revoked by its client, or by the server
// that it was sent to. Revoking a refresh token ends its whole sign-in.
func (s *Server) revoke(c *gin.Context, is *tokens.Issuer, cl *clients.Client, token string) error {
	if err := s.revokeToken(c.Request.Context(), is, cl, token); !isDead(err) { // A dead token is no error (section 2.2).
		return err
	}
	return nil
}

func (s *Server) revokeToken(ctx context.Context, is *tokens.Issuer, cl *clients.Client, token string) error {
	notYours := protocol.UnauthorizedClient.New("the token was issued to another client")
	if is == s.main && strings.HasPrefix(token, tokens.RefreshPrefix) {
		f, _, err := s.store.FindFamily(ctx, token)
		if err != nil {
			return err
		}
		if f.ClientID != cl.ID {
			return notYours
		}
		return s.store.Revoke(ctx, f.Family)
	}
	c, err := is.Read(ctx, token)
	if err != nil {
		return err
	}
	if c.ClientID != cl.ID && (cl.Public() || !cl.ServesAny(s.resources.Of(c.Audience)...)) {
		return notYours
	}
	return s.store.Revoke(ctx, c.ID)
}

// isDead reports whether err only says that a token is no good.
func isDead(err error) bool { return protocol.Is(err, protocol.InvalidToken, protocol.InvalidGrant) }
