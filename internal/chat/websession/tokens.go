package websession

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/apierr"
)

// headroom is how long before they expire tokens are renewed, so that a
// turn does not start on a token that will be dead by its first exchange.
const headroom = 2 * time.Minute

// tokens is what a session keeps sealed. Its strings are plain only because an
// [identity.Secret] would not marshal: never log it. Times are Unix milliseconds.
type tokens struct {
	Access   string `json:"access"`
	Refresh  string `json:"refresh"`
	ID       string `json:"id"`
	IDExpiry int64  `json:"id_expiry"`
	// Subject, Name and ProviderSession are the ID token's.
	Subject         string `json:"subject"`
	Name            string `json:"name"`
	ProviderSession string `json:"sid"`
	// Username is the one at sign-in, for the record of a sign-out with expired tokens.
	Username string `json:"username"`
	// RenewAt is zero to wait until the access token is refused.
	RenewAt int64 `json:"renew_at"`
	// Renewals tells whether someone else has renewed them meanwhile.
	Renewals int `json:"renewals"`
}

func (t *tokens) due(now time.Time) bool {
	return t.Refresh != "" && t.RenewAt != 0 && now.UnixMilli() >= t.RenewAt
}

// schedule sets RenewAt from the access token's lifetime and the ID token's.
func (t *tokens) schedule(now time.Time, lifetime time.Duration) {
	if idLifetime := time.UnixMilli(t.IDExpiry).Sub(now); idLifetime > headroom {
		lifetime = min(cmp.Or(lifetime, idLifetime), idLifetime)
	}
	t.RenewAt = 0
	if lifetime > 0 {
		t.RenewAt = now.Add(lifetime - min(headroom, lifetime/4)).UnixMilli()
	}
}

func (t *tokens) setID(raw identity.Secret, id *oidc.IDToken) {
	var profile struct {
		Name    string `json:"name"`
		Session string `json:"sid"`
	}
	_ = id.Claims(&profile) // A name of the wrong type is no name.
	t.ID, t.IDExpiry, t.Subject, t.Name = raw.Reveal(), id.Expiry.UnixMilli(), id.Subject, cmp.Or(profile.Name, t.Name)
	t.ProviderSession = cmp.Or(profile.Session, t.ProviderSession)
}

// verify returns the user of the access token. Roles come from there and never
// from the ID token, so a person has the same rights in a browser as outside.
func (m *Manager) verify(ctx context.Context, t tokens) (identity.User, error) {
	user, err := m.config.Verifier.Verify(ctx, t.Access)
	if errors.Is(err, verify.ErrUnavailable) {
		err = outage(err)
	}
	if err != nil {
		return identity.User{}, err
	}
	for _, scope := range m.config.RequiredScopes {
		if !slices.Contains(user.Scopes, scope) {
			return identity.User{}, fmt.Errorf("%w: %s", verify.ErrScope, scope)
		}
	}
	user.Name = cmp.Or(user.Name, t.Name)
	if m.config.Now().UnixMilli() < t.IDExpiry {
		user.IDToken = identity.Secret(t.ID)
	}
	return user, nil
}

// isRefusal reports whether err is a verdict on a token, and not an outage.
func isRefusal(err error) bool {
	return errors.Is(err, verify.ErrExpired) || errors.Is(err, verify.ErrInvalid) || errors.Is(err, verify.ErrScope)
}

func outage(cause error) *apierr.Error {
	return &apierr.Error{Code: apierr.Unavailable, Message: "The identity provider is not available. Try again shortly.", Cause: cause}
}
