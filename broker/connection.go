package broker

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"unicode"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/weburl"
)

// Connections keeps the credentials of users' own accounts on servers, for the
// methods oauth and user_key. It must be safe for concurrent use.
type Connections interface {
	// HasLogin reports whether a server whose settings name no auth method has an
	// OAuth login of its own. challenge is the header of a 401 that the server has
	// just given, or nil.
	HasLogin(ctx context.Context, server string, challenge http.Header) bool
	// Connection returns a user's connection as it is now. It is asked before each
	// request to the server. An error means that no answer could be had, and its
	// text completes "No credential could be had: ".
	Connection(ctx context.Context, request ConnectionRequest) (Connection, error)
}

// ConnectionRequest asks for User's connection to Server.
type ConnectionRequest struct {
	User   identity.User
	Server string
	// Needed are scopes beyond those in the server's settings. If the user has never
	// been asked for one of them, they must connect again.
	Needed []string
	// Rejected, if set, is a secret to which the server has answered 401.
	Rejected identity.Secret
}

// Connection is either a credential, or the way to one.
type Connection struct {
	// ID differs each time that the user connects.
	ID string
	// Secret is an access token or a key, and Scopes are those of a token.
	Secret identity.Secret
	Scopes []string
	// ConnectURL and Reason are set in place of the rest, and become the [Grant]'s.
	ConnectURL, Reason string
}

// unconnected is the broker's no to a user who has no connection to use.
type unconnected struct{ reason, connectURL string }

func (u *unconnected) Error() string { return u.reason }

// connected is the method of a server on which each user has their own account.
type connected struct {
	broker *Broker
	server *server
}

func newConnected(b *Broker, s *server) (method, error) { return connected{b, s}, nil }

func validateOAuth(a Auth) error {
	switch {
	case a.Issuer != "" && weburl.ParseBase(a.Issuer) == nil:
		return errors.New("issuer: must be an http:// or https:// address")
	case a.ClientSecret != "" && a.ClientID == "":
		return errors.New("client_id: must be set with client_secret")
	}
	return nil
}

func validateUserKey(a Auth) error {
	if strings.ContainsFunc(a.Prefix, unicode.IsControl) {
		return errors.New("prefix: must be one line")
	}
	return validateAPIKey(a)
}

// KeyHeader returns the header that carries a connection's secret, and the text
// that goes before the secret there.
func (a Auth) KeyHeader() (name, prefix string) {
	if a.Header == "" {
		return "Authorization", cmp.Or(a.Prefix, "Bearer ")
	}
	return a.Header, a.Prefix
}

func (m connected) credential(ctx context.Context, user identity.User, scopes []string) (*credential, error) {
	needed := sets.Filter(scopes, func(scope string) bool { return !m.server.lists(scope) })
	return m.ask(ctx, ConnectionRequest{User: user, Needed: needed}, scopes)
}

func (m connected) ask(ctx context.Context, request ConnectionRequest, scopes []string) (*credential, error) {
	request.Server = m.server.name
	isKey := m.server.Auth.Method == "user_key"
	switch {
	case m.broker.cfg.Connections == nil:
		return nil, errors.New("nothing here keeps users' connections")
	case !isKey && m.broker.isSelf(request.User):
		return nil, &unconnected{reason: m.server.name + " has a login of its own, which the service account cannot use. Sign in as a user."}
	}
	found, err := m.broker.cfg.Connections.Connection(ctx, request)
	switch {
	case err != nil:
		return nil, err
	case found.Secret == "":
		return nil, &unconnected{found.Reason, found.ConnectURL}
	}

	name, prefix := m.server.Auth.KeyHeader()
	c := &credential{token: found.Secret, connection: found.ID, scopes: scopes}
	c.apply = func(h http.Header) { h.Set(name, prefix+found.Secret.Reveal()) }
	if !isKey { // A key has no scopes, so there they only steer the router and approvals.
		c.scopes, c.claims = sets.Union(nil, found.Scopes), verify.Unchecked(found.Secret.Reveal())
		c.narrowed = &refusal{by: "the login of " + m.server.name, text: "reconnect to be asked again"}
	}
	return c, nil
}
