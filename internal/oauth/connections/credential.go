package connections

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/sets"
)

const (
	// lockedTimeout is shorter than the lock's life, so two holders never overlap.
	lockedTimeout = 25 * time.Second
	lockLifetime  = 30 * time.Second
	// headroom is how long before it expires a token is refreshed.
	headroom = 30 * time.Second
	// maxWanted bounds the scopes that a server can have stored.
	maxWanted = 32
)

var errStore = errors.New("the user's connection could not be read or stored; the service's log has the cause")

// Connection implements [broker.Connections].
func (s *Service) Connection(ctx context.Context, request broker.ConnectionRequest) (broker.Connection, error) {
	srv := s.servers[request.Server]
	if srv == nil {
		return broker.Connection{}, Unknown(request.Server)
	}
	c, err := s.config.Store.get(ctx, request.User.ID(), srv)
	if err != nil {
		return broker.Connection{}, storeFailed(ctx, err)
	}
	if c != nil && s.ended(srv, c) == "" {
		rejected := c.Secret == request.Rejected.Reveal()
		if rejected || c.Refresh != "" && !c.RenewAt.IsZero() && !s.config.Now().Before(c.RenewAt) {
			renewed, err := s.renew(ctx, srv, c)
			if err == nil {
				c = renewed
			} else if rejected || !s.config.Now().Before(c.Expires) { // Otherwise the token has a little life left.
				return broker.Connection{}, err
			}
		}
	}

	who := cmp.Or(request.User.Username, request.User.Subject)
	missing := func(format string, args ...any) (broker.Connection, error) {
		return broker.Connection{ConnectURL: s.connectURL(srv.name), Reason: fmt.Sprintf(format, args...)}, nil
	}
	switch {
	case c == nil && srv.method == UserKey:
		return missing("%s takes each user's own key, and %s has not connected it yet.", srv.name, who)
	case c == nil:
		return missing("%s has a login of its own, and %s has not connected it yet.", srv.name, who)
	case s.ended(srv, c) != "":
		return missing("The connection of %s to %s has expired: %s. Connect it again.", who, srv.name, s.ended(srv, c))
	}
	// A scope that has been asked for is not asked for again, or a server that is
	// never content would keep the user at its consent page.
	if wanted := sets.Without(request.Needed, sets.Union(c.Asked, c.Granted)); srv.method == OAuth && len(wanted) > 0 {
		wanted = wanted[:min(len(wanted), maxWanted)]
		if _, err := s.change(ctx, srv, c, func(_ context.Context, c *connection) error { c.Wanted = wanted; return nil }); err != nil {
			return broker.Connection{}, err
		}
		return missing("%s needs %.300s for this, which %s has not allowed yet. Connect it again to allow that.", srv.name, strings.Join(wanted, " and "), who)
	}
	return broker.Connection{ID: c.id, Secret: identity.Secret(c.Secret), Scopes: c.Granted}, nil
}

// ended says why c cannot be used, if it cannot.
func (s *Service) ended(srv *server, c *connection) string {
	switch {
	case c.Ended != "" || srv.method == UserKey:
		return c.Ended
	case c.Client.outdated(srv):
		return "the server's settings now name another client or login"
	case c.Refresh == "" && !c.Expires.IsZero() && !s.config.Now().Before(c.Expires):
		return "its token has run out, and the login gave no way to renew it"
	}
	return ""
}

// renew returns the connection with a newer token than seen has, or ended. A login
// that rotates refresh tokens takes a second use of one for theft, so one request in
// a process, and one process among the replicas, does it for all.
func (s *Service) renew(ctx context.Context, srv *server, seen *connection) (*connection, error) {
	flight := s.refreshes.DoChan(fmt.Sprint(seen.id, " ", seen.Renewals), func() (any, error) {
		return s.change(context.WithoutCancel(ctx), srv, seen, func(ctx context.Context, c *connection) error {
			if c.Renewals != seen.Renewals {
				return nil
			}
			return s.refresh(ctx, srv, c)
		})
	})
	select {
	case result := <-flight:
		c, _ := result.Val.(*connection)
		return c, result.Err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// refresh gets c a new token, or ends it. Only a definite refusal does that.
func (s *Service) refresh(ctx context.Context, srv *server, c *connection) error {
	switch {
	case srv.method == UserKey:
		c.Ended = "the server did not accept the key"
		return nil
	case c.Refresh == "":
		c.Ended = "the server no longer accepts its token"
		return nil
	}
	token, err := s.endpoint(srv, c.Client).Refresh(ctx, identity.Secret(c.Refresh), sets.Intersect(c.Asked, c.Granted), url.Values{"resource": {c.Client.Resource}})
	switch reply, answered := errors.AsType[*oauthclient.Error](err); {
	case err == nil:
		c.accept(token, s.config.Now())
	case unknownClient(err) && c.Client.Kind != registered:
		return fmt.Errorf("its login did not accept Deputy (%w), so Deputy's operator must check servers.%s.auth; the connection is kept", err, srv.name)
	case unknownClient(err) || answered && reply.Refused():
		c.Ended = fmt.Sprintf("the login refused to renew it (%v)", reply)
		c.Secret, c.Refresh = "", ""
	default:
		return fmt.Errorf("its login is not available (%s); the connection is kept, so try again later", cause(err))
	}
	return nil
}

// change edits the connection under its lock, and stores it before anyone can use
// the result. If seen has since ended or been replaced, it only returns what is there.
func (s *Service) change(ctx context.Context, srv *server, seen *connection, edit func(context.Context, *connection) error) (c *connection, err error) {
	var refused error
	err = s.locked(ctx, lockOf(seen.userID, srv.name), func(ctx context.Context) (err error) {
		if c, err = s.config.Store.get(ctx, seen.userID, srv); c == nil || c.id != seen.id || c.Ended != "" {
			return err
		}
		if refused = edit(ctx, c); refused != nil {
			return nil
		}
		// The stored refresh token may be spent, so a short restart of the database is waited out.
		for err = s.config.Store.update(ctx, c); err != nil && ctx.Err() == nil; err = s.config.Store.update(ctx, c) {
			time.Sleep(250 * time.Millisecond)
		}
		return err
	})
	if err != nil {
		return nil, storeFailed(ctx, err)
	}
	return c, refused
}

func lockOf(userID, server string) string { return "connection:" + digest(userID, server) }

// locked runs do under a lock that all replicas share. Once begun, do is not
// stopped with its request, which would lose what a login has just issued.
func (s *Service) locked(ctx context.Context, name string, do func(context.Context) error) error {
	waiting, cancel := context.WithTimeout(ctx, lockLifetime+lockedTimeout)
	defer cancel()
	unlock, err := s.config.Live.Lock(waiting, name, lockLifetime)
	if err != nil {
		return err
	}
	defer unlock()
	ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), lockedTimeout)
	defer cancel()
	return do(ctx)
}

func storeFailed(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	slog.ErrorContext(ctx, "a connection could not be read or stored", "error", err)
	return errStore
}

// accept takes a token reply. What that leaves out stays as it was (RFC 6749,
// sections 5.1 and 6), and no expiry is invented.
func (c *connection) accept(token oauthclient.Token, now time.Time) {
	c.Renewals++
	c.Secret, c.Refresh = token.Access.Reveal(), cmp.Or(token.Refresh.Reveal(), c.Refresh)
	// GitHub and Slack put commas between scopes.
	if granted := strings.Fields(strings.ReplaceAll(strings.Join(token.Scopes, " "), ",", " ")); len(granted) > 0 {
		c.Granted = granted
	}
	c.Expires, c.RenewAt = verify.UncheckedExpiry(c.Secret), time.Time{}
	if token.Lifetime != 0 {
		c.Expires = now.Add(token.Lifetime)
	}
	if !c.Expires.IsZero() {
		c.RenewAt = c.Expires.Add(-max(0, min(headroom, c.Expires.Sub(now)/4)))
	}
}
