package authserver

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/go-jose/go-jose/v4/jwt"

	"example.com/deputy/internal/authserver/clients"
	"example.com/deputy/internal/authserver/policy"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/authserver/tokens"
	"example.com/deputy/internal/oauth/dpop"
)

// introspection is the reply about an active token.
type introspection struct {
	Active    bool   `json:"active"`
	TokenType string `json:"token_type"`
	Login     string `json:"username,omitempty"`
	tokens.Claims
}

// introspect serves RFC 7662. A client learns only about its own tokens, and
// those of the resources that the operator has given it. To it, any other token
// is inactive.
func (s *Server) introspect(c *gin.Context, is *tokens.Issuer, cl *clients.Client, token string) error {
	if cl.Public() {
		return protocol.InvalidClient.New("introspection needs a client secret or key")
	}
	reply, err := s.describe(c.Request.Context(), is, token)
	if err != nil && !isDead(err) {
		return err
	}
	allowed := func(r *policy.Resource) bool { return cl.Origin == clients.Configured && cl.CheckResource(r) == nil }
	if err != nil || reply.ClientID != cl.ID && !slices.ContainsFunc(s.resources.Of(reply.Audience), allowed) {
		c.JSON(http.StatusOK, gin.H{"active": false})
		return nil
	}
	reply.Active, reply.Login = true, reply.Username
	c.JSON(http.StatusOK, reply)
	return nil
}

func (s *Server) describe(ctx context.Context, is *tokens.Issuer, token string) (introspection, error) {
	if is == s.main && strings.HasPrefix(token, tokens.RefreshPrefix) {
		return s.describeRefreshToken(ctx, token)
	}
	c, err := is.Read(ctx, token)
	if c.Key != nil {
		return introspection{TokenType: dpop.Scheme, Claims: c}, err
	}
	return introspection{TokenType: "Bearer", Claims: c}, err
}

// describeRefreshToken gives the issuer as audience, so that a server which
// introspects cannot take a refresh token for one of its own.
func (s *Server) describeRefreshToken(ctx context.Context, token string) (introspection, error) {
	f, generation, err := s.store.FindFamily(ctx, token)
	if err != nil {
		return introspection{}, err
	}
	if generation != f.Generation {
		return introspection{}, protocol.InvalidGrant.New("the refresh token has been replaced")
	}
	c := s.main.NewClaims(f.Account.Profile, []string{s.main.URL}, 0)
	c.ID, c.ClientID, c.Scope = f.Family, f.ClientID, strings.Join(f.Scopes, " ")
	c.IssuedAt, c.Expiry = jwt.NewNumericDate(f.Rotated), jwt.NewNumericDate(f.Expires)
	return introspection{TokenType: protocol.GrantRefresh, Claims: c}, nil
}

// aboutToken adapts a handler of a client's request about a token. token_type_hint
// is not needed, since each kind of token shows what it is.
func (s *Server) aboutToken(is *tokens.Issuer, handle func(*gin.Context, *tokens.Issuer, *clients.Client, string) error) gin.HandlerFunc {
	return s.api(func(c *gin.Context) error {
		form, err := protocol.ReadForm(c.Request)
		if err != nil {
			return err
		}
		cl, err := s.clients.Authenticate(c.Request, is.URL, form)
		if err != nil || form.Get("token") == "" {
			return cmp.Or[error](err, protocol.InvalidRequest.New("token is required"))
		}
		return handle(c, is, cl, form.Get("token"))
	})
}
