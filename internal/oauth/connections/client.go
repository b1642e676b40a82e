package connections

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/discovery"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/weburl"
)

// clientKind is how an authorization server knows Deputy.
type clientKind string

const (
	configured clientKind = "configured"
	documented clientKind = "documented"
	registered clientKind = "registered"
)

// client is Deputy at one authorization server. Each connection keeps its own
// copy, so that its tokens go back only to where they came from.
type client struct {
	Kind clientKind `json:"kind"`
	ID   string     `json:"id"`
	// Secret is empty for a configured client, whose secret is in the settings.
	Secret      string   `json:"secret"`
	AuthMethods []string `json:"auth_methods"`
	// Scopes, if any, are all that it registered for.
	Scopes []string `json:"scopes"`

	Issuer             string `json:"issuer"`
	TokenEndpoint      string `json:"token_endpoint"`
	RevocationEndpoint string `json:"revocation_endpoint"`
	Resource           string `json:"resource"`
	Public             bool   `json:"public"`
}

func (c client) at(l login) client {
	c.Issuer, c.TokenEndpoint, c.RevocationEndpoint, c.Resource, c.Public = l.Issuer, l.TokenEndpoint, l.RevocationEndpoint, l.resource, l.public
	return c
}

// outdated reports whether the settings have since named another client or issuer.
func (c client) outdated(srv *server) bool {
	issuer := strings.TrimSuffix(srv.Auth.Issuer, "/")
	return c.Kind == configured && c.ID != srv.Auth.ClientID || issuer != "" && issuer != strings.TrimSuffix(c.Issuer, "/")
}

func (s *Service) endpoint(srv *server, c client) *oauthclient.Client {
	secret := identity.Secret(c.Secret)
	if c.Kind == configured && !c.outdated(srv) {
		secret = srv.Auth.ClientSecret
	}
	metadata := discovery.Document{Issuer: c.Issuer, TokenEndpoint: c.TokenEndpoint, RevocationEndpoint: c.RevocationEndpoint, AuthMethods: c.AuthMethods}
	return oauthclient.At(metadata, c.ID, secret, s.transport(srv, c.Public))
}

// unknownClient reports whether a token endpoint turned away Deputy itself.
func unknownClient(err error) bool {
	reply, ok := errors.AsType[*oauthclient.Error](err)
	return ok && reply.Status < http.StatusInternalServerError && (reply.Code == "invalid_client" || reply.Code == "unauthorized_client")
}

// clientKind follows the order of the MCP specification, but does not offer a
// document where it could not be fetched.
func (s *Service) clientKind(ctx context.Context, srv *server, l login) (clientKind, error) {
	own, registers := weburl.Parse(s.config.PublicURL), l.RegistrationEndpoint != ""
	switch {
	case srv.Auth.ClientID != "":
		return configured, nil
	case l.TakesClientDocuments && own.Scheme == "https" && (!registers || !l.public || !s.config.Public.Internal(ctx, own.Hostname())):
		return documented, nil
	case registers:
		return registered, nil
	}
	return "", apierr.New(apierr.ServerRefused, "The login of %s does not let Deputy register itself. %s", srv.name, s.registerByHand(srv))
}

func (s *Service) registerByHand(srv *server) string {
	return "Deputy's operator must register a client there with the redirect URI " + s.callback() + ", and set servers." + srv.name + ".auth.client_id and client_secret."
}

// clientFor returns the client that may ask for scopes. All replicas share one
// registration for as long as it works.
func (s *Service) clientFor(ctx context.Context, srv *server, l login, scopes []string) (client, error) {
	switch kind, err := s.clientKind(ctx, srv, l); kind {
	case configured:
		return client{Kind: kind, ID: srv.Auth.ClientID, AuthMethods: l.AuthMethods}.at(l), nil
	case documented:
		return client{Kind: kind, ID: s.config.PublicURL + ClientDocumentPath}.at(l), nil
	case "":
		return client{}, err
	}

	var c client
	id := digest(srv.address, l.Issuer, s.callback())
	err := s.locked(ctx, "connection-client:"+id, func(ctx context.Context) error {
		stored, err := s.config.Store.client(ctx, id)
		if err != nil {
			return err
		}
		if stored != nil {
			c = stored.at(l)
			if (len(c.Scopes) == 0 || len(sets.Without(scopes, c.Scopes)) == 0) && !s.forgotten(ctx, srv, c) {
				return nil
			}
		}
		if c, err = s.register(ctx, srv, l, sets.Union(sets.Union(scopes, l.offered), c.Scopes)); err != nil {
			return err
		}
		return s.config.Store.putClient(ctx, id, c)
	})
	return c, err
}

// forgotten asks whether a registration has lapsed, by redeeming a code that is
// none. The authorization endpoint would tell only the user, on a page with no way
// back (RFC 6749, section 4.1.2.1).
func (s *Service) forgotten(ctx context.Context, srv *server, c client) bool {
	_, err := s.redeem(ctx, srv, c, rand.Text(), oauth2.GenerateVerifier())
	return unknownClient(err)
}

func (s *Service) redeem(ctx context.Context, srv *server, c client, code, verifier string) (oauthclient.Token, error) {
	return s.endpoint(srv, c).Redeem(ctx, code, verifier, s.callback(), url.Values{"resource": {c.Resource}})
}
