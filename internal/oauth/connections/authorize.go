package connections

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/weburl"
)

const (
	// AttemptLifetime is how long a user has to finish connecting.
	AttemptLifetime = 10 * time.Minute

	attemptsPerMinute = 30
	offlineAccess     = "offline_access"
)

// Attempt is a user's connecting of a server, between two of their browser's requests.
type Attempt struct {
	UserID   string `json:"user_id"`
	Username string `json:"username"`
	ClientID string `json:"client_id"`
	Server   string `json:"server"`
	// Hint is whom the link was meant for, if that is someone else.
	Hint string `json:"hint"`

	flow flow
}

// flow is the secret part of an OAuth attempt.
type flow struct {
	Address     string   `json:"address"`
	Client      client   `json:"client"`
	SendsIssuer bool     `json:"sends_issuer"`
	Scopes      []string `json:"scopes"`
	Verifier    string   `json:"verifier"`
}

type storedAttempt struct {
	Attempt Attempt `json:"attempt"`
	Flow    flow    `json:"flow"`
}

// Ticket finds an attempt again. State travels in URLs, and Binding must stay in
// the browser that began: a link that is passed on is then worth nothing.
type Ticket struct{ State, Binding string }

func (t Ticket) key() string { return "connecting:" + digest(t.State, t.Binding) }

// Begin starts an attempt. It returns the page of the server's login to send the
// browser to, or none if the server takes a key.
func (s *Service) Begin(ctx context.Context, a Attempt) (ticket Ticket, page string, err error) {
	srv := s.servers[a.Server]
	if srv == nil {
		return ticket, "", Unknown(a.Server)
	}
	if err := s.limit(ctx, a.UserID); err != nil {
		return ticket, "", err
	}
	ticket, a.flow = Ticket{rand.Text(), rand.Text()}, flow{Address: srv.address}
	if srv.method == OAuth {
		if page, err = s.authorizationURL(ctx, srv, &a, ticket.State); err != nil {
			return ticket, "", err
		}
	}
	sealed := s.config.Store.box.SealJSON(storedAttempt{a, a.flow}, ticket.key())
	return ticket, page, s.config.Live.Put(ctx, ticket.key(), []byte(sealed), AttemptLifetime)
}

func (s *Service) limit(ctx context.Context, userID string) error {
	return kv.Limit(ctx, s.config.Live, "connects:"+userID, attemptsPerMinute, "You can try to connect %d times a minute. Try again shortly.")
}

func (s *Service) authorizationURL(ctx context.Context, srv *server, a *Attempt, state string) (string, error) {
	l, err := s.discover(ctx, srv)
	if err != nil {
		return "", err
	}
	// A step-up keeps what the user has allowed before.
	scopes := sets.Union(nil, l.scopes)
	if earlier, err := s.config.Store.get(ctx, a.UserID, srv); err != nil {
		return "", err
	} else if earlier != nil {
		scopes = sets.Union(sets.Union(scopes, earlier.Asked), earlier.Wanted)
	}
	target := weburl.Parse(l.AuthorizationEndpoint)
	query := target.Query()
	// Alone, it would take the place of the login's default scopes.
	if len(scopes) > 0 && slices.Contains(l.Scopes, offlineAccess) {
		scopes = sets.Union(scopes, []string{offlineAccess})
		query.Set("prompt", "consent") // OpenID Connect Core, section 11
	}
	c, err := s.clientFor(ctx, srv, l, scopes)
	if err != nil {
		return "", err
	}
	a.flow = flow{Address: srv.address, Client: c, SendsIssuer: l.SendsIssuer, Scopes: scopes, Verifier: oauth2.GenerateVerifier()}

	query.Set("resource", c.Resource)
	target.RawQuery = query.Encode()
	request := oauth2.Config{ClientID: c.ID, RedirectURL: s.callback(), Scopes: scopes, Endpoint: oauth2.Endpoint{AuthURL: target.String()}}
	return request.AuthCodeURL(state, oauth2.S256ChallengeOption(a.flow.Verifier)), nil
}

var errNoAttempt = apierr.New(apierr.InvalidRequest,
	"This was not begun in this browser, was finished already, or took too long, so this page has connected nothing. If someone sent you the link, do not pass this page's address on.")

// Take returns the ticket's attempt, once.
func (s *Service) Take(ctx context.Context, ticket Ticket) (Attempt, error) {
	sealed, err := s.config.Live.Take(ctx, ticket.key())
	if err != nil && !errors.Is(err, kv.ErrNotFound) {
		return Attempt{}, err
	}
	var stored storedAttempt
	if s.config.Store.box.OpenJSON(string(sealed), ticket.key(), &stored) != nil {
		return Attempt{}, errNoAttempt
	}
	a := stored.Attempt
	if a.flow = stored.Flow; s.servers[a.Server] == nil || s.servers[a.Server].address != a.flow.Address {
		return a, apierr.New(apierr.Conflict, "The settings of %s have changed meanwhile. Try again.", a.Server)
	}
	return a, nil
}

// Finish takes the login's answer to an attempt, and returns the scopes that it
// granted. If it fails, any connection that the user had stays as it was.
func (s *Service) Finish(ctx context.Context, a Attempt, answer url.Values) (scopes []string, err error) {
	srv, err := s.server(a.Server, OAuth)
	if err != nil {
		return nil, err
	}
	switch {
	case (a.flow.SendsIssuer || answer.Has("iss")) && answer.Get("iss") != a.flow.Client.Issuer: // RFC 9207, section 2.4
		return nil, apierr.New(apierr.InvalidRequest, "The answer did not come from %s, the login of %s, so it was not used.", a.flow.Client.Issuer, srv.name)
	case answer.Get("error") == "access_denied":
		return nil, apierr.New(apierr.Forbidden, "Consent was refused at the login of %s (%s). To connect, try again and allow it.", srv.name, refusalIn(answer))
	case answer.Has("error"):
		return nil, apierr.New(apierr.ServerRefused, "The login of %s reported an error (%s).", srv.name, refusalIn(answer))
	case answer.Get("code") == "":
		return nil, apierr.New(apierr.InvalidRequest, "The answer of the login of %s has no code.", srv.name)
	}

	ctx = context.WithoutCancel(ctx) // A code is good only once.
	token, err := s.redeem(ctx, srv, a.flow.Client, answer.Get("code"), a.flow.Verifier)
	switch reply, answered := errors.AsType[*oauthclient.Error](err); {
	case unknownClient(err) && a.flow.Client.Kind == registered:
		return nil, apierr.New(apierr.ServerRefused, "The login of %s no longer knows Deputy (%v). Try again, and Deputy registers anew.", srv.name, err)
	case unknownClient(err):
		return nil, apierr.New(apierr.ServerRefused, "The login of %s did not accept Deputy (%v). %s", srv.name, err, s.registerByHand(srv))
	case answered && reply.Refused():
		return nil, apierr.New(apierr.ServerRefused, "The login of %s would not finish connecting (%v).", srv.name, err)
	case err != nil:
		return nil, apierr.New(apierr.Unavailable, "The login of %s is not available (%s). Try again later.", srv.name, cause(err))
	}
	c := &connection{Client: a.flow.Client, Asked: a.flow.Scopes, Granted: a.flow.Scopes}
	c.accept(token, s.config.Now())
	return c.Granted, s.replace(ctx, a.UserID, srv, c)
}

func refusalIn(answer url.Values) string {
	return bounded.Line(strings.TrimSuffix(answer.Get("error")+": "+answer.Get("error_description"), ": "), 300)
}

// replace makes c the user's connection. The one before is forgotten and not
// revoked, since a login may keep both under one grant.
func (s *Service) replace(ctx context.Context, userID string, srv *server, c *connection) error {
	c.userID, c.server, c.address, c.id, c.connectedAt = userID, srv.name, srv.address, rand.Text(), s.config.Now().UnixMilli()
	srv.detection.settle(true, true)
	return s.locked(ctx, lockOf(userID, srv.name), func(ctx context.Context) error { return s.config.Store.put(ctx, c) })
}
