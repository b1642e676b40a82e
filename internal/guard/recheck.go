package guard

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/orchestrator"
)

// recheckLife is as long as the broker keeps any credential.
const recheckLife = time.Hour

func recheckKey(user identity.User) string { return "recheck:" + user.ID() }

// Recheck makes [Guard.Authorize], on every replica, pass over the credentials
// that the user has had until now, whatever their scopes.
func (g *Guard) Recheck(ctx context.Context, user identity.User) error {
	return g.mark(ctx, recheckKey(user))
}

// mark keeps the present moment under key, for every replica.
func (g *Guard) mark(ctx context.Context, key string) error {
	return g.cfg.Live.Put(ctx, key, time.Now().AppendFormat(nil, time.RFC3339Nano), recheckLife)
}

func (g *Guard) recheckedAt(ctx context.Context, user identity.User) time.Time {
	return g.markedAt(ctx, recheckKey(user))
}

// markedAt is zero if there is no mark. If that cannot be known, it is now, so
// that no credential is used which a mark may have ruled out.
func (g *Guard) markedAt(ctx context.Context, key string) time.Time {
	text, err := g.cfg.Live.Get(ctx, key)
	if errors.Is(err, kv.ErrNotFound) {
		return time.Time{}
	}
	var at time.Time
	if err == nil {
		at, err = time.Parse(time.RFC3339Nano, string(text))
	}
	if err != nil {
		slog.WarnContext(ctx, "cached credentials are passed over", "error", err)
		return time.Now()
	}
	return at
}

// Preview is [Guard.Authorize] for showing users their access. Nothing is done
// with the credential, so one from the cache is not audited again.
func (g *Guard) Preview(ctx context.Context, user identity.User, server string, scopes []string) broker.Grant {
	return g.authorize(ctx, broker.Request{User: user, Server: server, Scopes: scopes, Since: g.recheckedAt(ctx, user)}, false)
}

// CheckedTools is [Guard.Tools] with a list that is no older than the grant's
// CheckedAt, so that one time is true of both.
func (g *Guard) CheckedTools(ctx context.Context, grant broker.Grant) ([]orchestrator.Tool, error) {
	tools, _, err := g.listTools(ctx, grant, grant.CheckedAt)
	return g.markRefusals(grant, tools), err
}
