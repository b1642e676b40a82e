package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/sets"
)

// lease holds a grant's credential, and can get the next one. Every copy of
// the grant and each of its transports share it.
type lease struct {
	server     *server
	request    Request
	judged     Grant    // the grant after the broker's own rules
	scopes     []string // what those rules let through
	current    atomic.Pointer[credential]
	unattended bool
}

// Unattended returns g for a request that its user did not make, such as one that
// ends an idle session. Its transport tries a credential that cannot be renewed, and tells
// [Request.Renewed] of no refusal, which would not be the user's.
func (g Grant) Unattended() Grant {
	if own := g.lease; own != nil {
		g.lease = &lease{server: own.server, request: own.request, judged: own.judged, scopes: own.scopes, unattended: true}
		g.lease.current.Store(own.current.Load())
	}
	return g
}

// fetch asks the method, and turns its answer into a decision.
func (l *lease) fetch(ctx context.Context) Grant {
	askedAt := l.server.now()
	c, err := l.server.method.credential(withSince(ctx, l.request.Since), l.judged.User, l.scopes)
	return l.decide(ctx, askedAt, c, err)
}

func (l *lease) decide(ctx context.Context, askedAt time.Time, c *credential, err error) Grant {
	g := l.judged
	g.CheckedAt = askedAt
	if no, ok := errors.AsType[*unconnected](err); ok {
		g.ConnectURL = no.connectURL
		return g.deniedByBroker(no.reason)
	}
	if no, ok := errors.AsType[*refusal](err); ok {
		g.Outcome, g.Reason, g.ByBroker = Denied, l.refused(no, l.scopes), false
		g.AssertionRejected = no.ofAssertion
		if g.ErrorCode, g.SignInEnded = no.code, no.ended; no.ended {
			g.Reason = fmt.Sprintf("The sign-in of %s has ended at the identity provider (%s). Sign in again.", nameOf(g.User), no.text)
			l.server.signInEnded(ctx, g.User)
		}
		return g
	}
	if reply, ok := errors.AsType[*oauthclient.Error](err); ok {
		g.ErrorCode = reply.Code
	}
	if err != nil {
		g.Outcome, g.ByBroker = Failed, false
		g.Reason = fmt.Sprintf("No credential for %s could be had: %s.", g.Server, strings.TrimSuffix(err.Error(), "."))
		return g
	}
	if missing := sets.Without(l.scopes, c.scopes); len(missing) > 0 {
		g.Reason = strings.TrimSpace(g.Reason + " " + l.refused(c.narrowed, missing))
	}
	g.Outcome = Granted
	if g.Reason != "" {
		g.Outcome = Partial
	}
	g.Granted, g.Claims, g.Hops, g.Cached = c.scopes, c.claims, c.hops, c.cached
	g.CheckedAt = cmp.Or(c.askedAt, g.CheckedAt)
	g.ConnectionID, g.lease = c.connection, l
	l.current.Store(c)
	return g
}

// renew replaces a credential that has expired or that the server rejected.
func (l *lease) renew(ctx context.Context, old *credential) Grant {
	l.forget(old)
	return l.report(l.fetch(ctx))
}

func (l *lease) report(g Grant) Grant {
	if l.request.Renewed != nil && (g.OK() || !l.unattended) {
		l.request.Renewed(g)
	}
	return g
}

// spent reports whether c has expired, or came from a token that the provider
// has since rejected, for this server or another.
func (l *lease) spent(c *credential) bool {
	cache, ok := l.server.method.(*cached)
	now, expiry := l.server.now(), l.judged.User.Expiry
	futile := l.unattended && !expiry.IsZero() && !now.Before(expiry)
	return !now.Before(c.renewAt) && !futile || ok && cache.revoked(l.judged.User.Token, c)
}

func (l *lease) forget(old *credential) {
	if cache, ok := l.server.method.(*cached); ok {
		cache.drop(l.judged.User, l.scopes, old)
	}
}

func (l *lease) refused(no *refusal, scopes []string) string {
	what := cmp.Or(prose(scopes, "and"), "access to "+l.server.name)
	sentence := fmt.Sprintf("%s refused %s for %s", strings.ToUpper(no.by[:1])+no.by[1:], what, nameOf(l.judged.User))
	if no.text == "" {
		return sentence + "."
	}
	return sentence + " (" + no.text + ")."
}
