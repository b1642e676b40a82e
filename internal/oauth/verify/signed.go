package verify

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/oauth/jwks"
)

// algorithms has no HMAC, which would turn a public key into a shared secret.
var algorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512,
	jose.PS256, jose.PS384, jose.PS512,
	jose.ES256, jose.ES384, jose.ES512,
	jose.EdDSA,
}

// signedToken is a token that passed, with the keys that it was checked against.
type signedToken struct {
	Token
	keys *jwks.Set
}

// verifySigned checks a JWT once and then remembers it, until it expires or the
// provider's keys are fetched again, which may have withdrawn its key.
func (v *Verifier) verifySigned(ctx context.Context, token string) (Token, error) {
	if known, ok := v.verified.GetIfPresent(token); ok {
		if known.keys == v.keys.Current(ctx) && v.config.Now().Before(known.User.Expiry) {
			return known.Token, nil
		}
		v.verified.Invalidate(token)
	}
	token = strings.Clone(token) // The cache must not pin the buffer that it was cut from.
	checked, err := v.checkSigned(ctx, token)
	if err != nil {
		return Token{}, err
	}
	v.verified.Set(token, checked)
	return checked.Token, nil
}

func (v *Verifier) checkSigned(ctx context.Context, token string) (signedToken, error) {
	header, claims, signature := parse(token)
	if signature == nil {
		return signedToken{}, invalid("it is not a JWT with an RSA, ECDSA or EdDSA signature")
	}
	// A stranger's token is turned away before it can cause a fetch of the keys.
	if !sameURL(text(claims["iss"]), v.config.Issuer) {
		return signedToken{}, invalid("it was not issued by %s", v.config.Issuer)
	}
	keys, err := v.keys.Get(ctx, header.KeyID)
	switch {
	case err != nil:
		return signedToken{}, unavailable(err)
	case !keys.Has(header.KeyID):
		return signedToken{}, invalid("it is signed with a key that the provider does not publish")
	case !keys.Signed(signature):
		return signedToken{}, invalid("its signature is wrong")
	case !isAccessToken(text(header.ExtraHeaders[jose.HeaderType]), claims):
		return signedToken{}, invalid("it is not an access token")
	}
	accepted, err := v.accept(ctx, token, claims)
	return signedToken{accepted, keys}, err
}

// Unchecked returns the claims that a JWT makes, whatever it is signed with, or nil
// for any other token. A number is a [json.Number], so that an id keeps its digits.
func Unchecked(token string) map[string]any {
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return nil
	}
	payload, _ := base64.RawURLEncoding.DecodeString(parts[1]) // Anything else is no JSON.
	claims, _ := rawjson.Decode(payload).(map[string]any)
	return claims
}

// UncheckedExpiry is the zero time for a token that is no JWT, or has no exp.
func UncheckedExpiry(token string) time.Time {
	number, _ := Unchecked(token)["exp"].(json.Number)
	seconds, err := number.Float64()
	if err != nil {
		return time.Time{}
	}
	return time.Unix(int64(seconds), 0)
}

// parse reads a JWT and checks nothing. The signature is nil if it is not one.
func parse(token string) (jose.Header, map[string]any, *jose.JSONWebSignature) {
	signature, err := jose.ParseSignedCompact(token, algorithms)
	if err != nil {
		return jose.Header{}, nil, nil
	}
	var claims map[string]any
	if json.Unmarshal(signature.UnsafePayloadWithoutVerification(), &claims) != nil {
		return jose.Header{}, nil, nil
	}
	return signature.Signatures[0].Header, claims, signature
}
