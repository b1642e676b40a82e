package clilogin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
)

// refresh replaces the tokens. A provider that does not rotate sends no new
// refresh token, and the old one stays.
func (l *saved) refresh(ctx context.Context) error {
	if l.Refresh == "" {
		return ErrEnded
	}
	token, err := l.client().Refresh(ctx, identity.Secret(l.Refresh), l.Scopes, url.Values{})
	if refused, ok := errors.AsType[*oauthclient.Error](err); ok && refused.Refused() {
		return fmt.Errorf("%w (%w)", ErrEnded, refused)
	} else if err != nil {
		return fmt.Errorf("refresh the sign-in: %w", err)
	}
	l.Access, l.Refresh, l.Expiry = token.Access.Reveal(), cmp.Or(token.Refresh.Reveal(), l.Refresh), time.Now().Add(token.Lifetime)
	return nil
}

func (l *saved) revoke(ctx context.Context) error {
	if l.Refresh == "" {
		return nil
	}
	return l.client().Revoke(ctx, identity.Secret(l.Refresh), "refresh_token")
}

// sharesGrant reports whether revoking old would end l too. Keycloak keeps one
// grant for all of a client's sign-ins within one of its own sessions.
func (l *saved) sharesGrant(ctx context.Context, old saved) bool {
	session, _ := verify.Unchecked(l.Access)["sid"].(string)
	if session == "" || verify.Unchecked(old.Access)["sid"] != session || old.Client != l.Client {
		return false
	}
	provider, _ := l.client().Metadata(ctx)
	return provider.IsKeycloak()
}
