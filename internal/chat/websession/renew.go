package websession

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/url"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
)

const (
	// renewTimeout is shorter than the lock's life, so two never overlap.
	renewTimeout = 25 * time.Second
	renewLock    = 30 * time.Second
	// retryAfter spaces out early renewals while the provider is down.
	retryAfter = 10 * time.Second
)

// renew returns the session with newer tokens than seen has. A provider that
// rotates refresh tokens takes a second use of one for theft, so one request in
// a process, and one process among the replicas, does it for all.
func (m *Manager) renew(ctx context.Context, seen *session) (*session, error) {
	flight := m.refreshes.DoChan(seen.id, func() (any, error) {
		// If this stopped with its request, the new tokens would be lost.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), renewTimeout)
		defer cancel()
		unlock, err := m.config.Live.Lock(ctx, "session:"+seen.id, renewLock)
		if err != nil {
			return nil, err
		}
		defer unlock()

		s, err := m.store.get(ctx, seen.id)
		if err != nil || s.tokens.Renewals != seen.tokens.Renewals {
			return s, err
		}
		return s, m.refresh(ctx, s)
	})
	select {
	case result := <-flight:
		s, _ := result.Val.(*session)
		return s, result.Err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// refresh replaces s's tokens (RFC 6749, section 6). The caller holds the lock.
func (m *Manager) refresh(ctx context.Context, s *session) error {
	if s.tokens.Refresh == "" {
		return m.end(ctx, s, errors.New("its token is no longer good, and the provider gave no refresh token"))
	}
	reply, err := m.provider.Refresh(ctx, identity.Secret(s.tokens.Refresh), m.scopes(), m.withResource(url.Values{}))
	if refusal, ok := errors.AsType[*oauthclient.Error](err); ok && refusal.Refused() {
		return m.end(ctx, s, refusal)
	}
	if err != nil {
		slog.WarnContext(ctx, "cannot renew a session", "user", s.userID, "error", err)
		s.tokens.RenewAt = m.config.Now().Add(retryAfter).UnixMilli()
		_ = m.store.setTokens(ctx, s) // Without it the next try only comes sooner.
		return outage(nil)
	}

	s.tokens.Renewals++
	s.tokens.Access = reply.Access.Reveal()
	s.tokens.Refresh = cmp.Or(reply.Refresh.Reveal(), s.tokens.Refresh)
	// A new ID token is optional (OpenID Connect Core, section 12.2). One that
	// cannot be checked is left out, since the other two must be kept whatever.
	if id, err := m.provider.VerifyID(ctx, reply.ID, m.config.Now); err == nil && id.Subject == s.tokens.Subject {
		s.tokens.setID(reply.ID, id)
	}
	s.tokens.schedule(m.config.Now(), reply.Lifetime)
	return m.keep(ctx, s)
}

// keep stores renewed tokens, and waits out a short restart of the database:
// the refresh token that it has is spent.
func (m *Manager) keep(ctx context.Context, s *session) error {
	for {
		err := m.store.setTokens(ctx, s)
		if errors.Is(err, errEnded) {
			m.revoke(ctx, s) // The user signed out meanwhile.
			return err
		}
		if err == nil || ctx.Err() != nil {
			return err
		}
		time.Sleep(250 * time.Millisecond)
	}
}
