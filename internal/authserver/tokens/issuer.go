package tokens

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"example.com/deputy/internal/authserver/keys"
	"example.com/deputy/internal/authserver/policy"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sets"
)

// An opaque token is its claims, sealed. So it needs no storage and, like a JWT,
// survives a restart.
const opaquePrefix = "dat_"

// Issuer is the main authorization server, or one resource's own.
type Issuer struct {
	URL   string
	Only  *policy.Resource // nil for the main issuer
	Keys  *keys.Ring
	Box   *secret.Box // seals opaque tokens
	Store *Store
	Now   func() time.Time
}

// NewClaims starts a token that is issued now.
func (is *Issuer) NewClaims(user policy.Profile, audience []string, ttl time.Duration) Claims {
	// Readers get empty arrays, never null.
	user.Roles, user.Groups, user.Organizations = sets.Union(user.Roles, nil), sets.Union(user.Groups, nil), sets.Union(user.Organizations, nil)
	now := is.Now()
	return Claims{
		Issuer:   is.URL,
		Audience: audience,
		IssuedAt: jwt.NewNumericDate(now),
		Expiry:   jwt.NewNumericDate(now.Add(ttl)),
		ID:       rand.Text(),
		Profile:  user,
	}
}

// Encode makes an access token.
func (is *Issuer) Encode(ctx context.Context, opaque bool, payload any) (string, error) {
	if !opaque {
		return is.Keys.Sign(ctx, TypAccess, payload)
	}
	data, err := json.Marshal(payload)
	return opaquePrefix + is.Box.Seal(data, is.URL), err
}

// Read returns the claims of an access token that the issuer made
// and that is still good.
func (is *Issuer) Read(ctx context.Context, token string) (Claims, error) {
	c, err := is.Decode(ctx, token)
	if err != nil {
		return c, err
	}
	return c, is.Store.CheckAlive(ctx, c)
}

// Decode is Read, but leaves expiry and revocation to [Store.CheckAlive].
func (is *Issuer) Decode(ctx context.Context, token string) (c Claims, err error) {
	sealed, opaque := strings.CutPrefix(token, opaquePrefix)
	if !opaque {
		return is.Verify(ctx, TypAccess, token)
	}
	if is.Box.OpenJSON(sealed, is.URL, &c) != nil {
		return c, protocol.InvalidToken.New("it is not a token of this provider")
	}
	return c, nil
}

// Verify checks that the issuer signed a token as the given type. Its times are
// left to the caller.
func (is *Issuer) Verify(ctx context.Context, typ, raw string) (Claims, error) {
	token, err := parse(raw, []jose.SignatureAlgorithm{jose.RS256})
	if err != nil {
		return Claims{}, protocol.InvalidToken.New("it is not a token of this provider")
	}
	id := token.signature.Signatures[0].Header.KeyID
	switch set, err := is.Keys.Get(ctx, id); {
	case err != nil:
		return Claims{}, err
	case id == "" || !set.Has(id) || !set.Signed(token.signature) || token.Issuer != is.URL:
		return Claims{}, protocol.InvalidToken.New("it was not signed by %s", is.URL)
	case token.Type != typ:
		return Claims{}, protocol.InvalidToken.New("its typ is not %s", typ)
	}
	return token.Claims, nil
}
