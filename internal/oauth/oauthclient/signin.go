package oauthclient

import (
	"context"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strings"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/sets"
)

// Redeem trades an authorization code (RFC 6749, section 4.1.3), with any further
// parameters in form.
func (c *Client) Redeem(ctx context.Context, code, verifier, redirectURI string, form url.Values) (Token, error) {
	maps.Copy(form, url.Values{"grant_type": {"authorization_code"}, "code": {code}, "code_verifier": {verifier}, "redirect_uri": {redirectURI}})
	return c.Token(ctx, form)
}

// Refresh redeems a refresh token (RFC 6749, section 6), with any further
// parameters in form. It names the sign-in's scopes, without which Entra cannot
// tell which API is meant. A provider that granted fewer is asked again with none.
func (c *Client) Refresh(ctx context.Context, token identity.Secret, scopes []string, form url.Values) (Token, error) {
	form.Set("grant_type", "refresh_token")
	form.Set("refresh_token", token.Reveal())
	if len(scopes) > 0 {
		form.Set("scope", strings.Join(scopes, " "))
		reply, err := c.Token(ctx, form)
		if refusal, ok := errors.AsType[*Error](err); !ok || refusal.Code != "invalid_scope" {
			return reply, err
		}
		form.Del("scope")
	}
	return c.Token(ctx, form)
}

// SignInScopes adds to scopes those that a token is required to have. One that is
// there as API/name already is not added: Entra takes a bare name for Graph's.
func SignInScopes(scopes, required []string) []string {
	return sets.Union(scopes, sets.Filter(required, func(name string) bool {
		return !slices.ContainsFunc(scopes, func(scope string) bool { return strings.HasSuffix(scope, "/"+name) })
	}))
}
