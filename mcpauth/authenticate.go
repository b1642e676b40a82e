package mcpauth

import (
	"errors"
	"net/http"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/oauth/verify"
)

// authenticate returns the user whose token r carries. It may add the next DPoP
// nonce to reply.
func (g *guard) authenticate(reply http.Header, r *http.Request) (identity.User, *refusal) {
	scheme, presented := resource.Credentials(r)
	if scheme == "" {
		return identity.User{}, noToken()
	}
	token, err := g.verifier.Inspect(r.Context(), presented)
	if err != nil {
		return identity.User{}, badToken(err)
	}

	var refused *refusal
	switch bound := token.KeyThumbprint != ""; {
	case bound && scheme == resource.DPoP:
		refused = g.checkProof(reply, r, token)
	case bound:
		// Otherwise a thief could simply leave the proof out (RFC 9449, section 7.2).
		refused = invalidToken("The token is bound to a key: send it with the DPoP scheme and a proof.")
	case scheme == resource.DPoP:
		refused = invalidToken("The token is not bound to a key, so it cannot be sent with the DPoP scheme.")
	case g.config.DPoP.Required:
		refused = invalidToken("This server takes only tokens that are bound to a key by DPoP.")
	}
	if refused != nil {
		return identity.User{}, refused
	}
	return token.User, nil
}

func (g *guard) checkProof(reply http.Header, r *http.Request, token verify.Token) *refusal {
	_, err := g.proofs.CheckHTTP(reply, r, dpop.Request{URL: g.origin(r) + r.URL.EscapedPath(), Token: token.User.Token, Thumbprint: token.KeyThumbprint})
	switch {
	case err == nil:
		return nil
	case errors.Is(err, dpop.ErrNonce):
		return badProof(dpop.CodeNonce, err)
	case errors.Is(err, dpop.ErrInvalid):
		return badProof(dpop.CodeInvalid, err)
	default:
		return unavailable("The DPoP proof cannot be checked now. Try again shortly.", err)
	}
}
