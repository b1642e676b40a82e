package broker

import (
	"cmp"
	"context"
	"errors"
	"net/url"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauthclient"
)

// idJAG reaches a server that has an authorization server of its own, by
// draft-ietf-oauth-identity-assertion-authz-grant. Leg 1 gets a grant that
// vouches for the user; leg 2, which is here, redeems it.
type idJAG struct {
	target endpoint
	// grants is leg 1. A grant may be presented until it expires, and providers
	// meter them, so they are kept.
	grants *cached
}

func validateIDJAG(a Auth) error {
	switch {
	case parseURL(a.Issuer) == nil:
		return errors.New("issuer: must be an http or https URL")
	case a.GrantIssuer != "" && parseURL(a.GrantIssuer) == nil:
		return errors.New("grant_issuer: must be an http or https URL")
	case a.ClientSecret != "" && a.PrivateKeyFile != "":
		return errors.New("client_secret: cannot be set together with private_key_file")
	case a.Signer != "" && a.Signer != "idp" && a.Signer != "agent":
		return errors.New("signer: must be idp or agent")
	case a.Signer == "agent" && a.GrantIssuer != "":
		return errors.New("grant_issuer: has no use when the agent signs the grant")
	}
	return nil
}

func newIDJAG(b *Broker, s *server) (method, error) {
	client, err := b.agentAt(s.Auth)
	if err != nil {
		return nil, err
	}
	target, err := b.newEndpoint("the authorization server of "+s.name, client, s.key)
	if err != nil {
		return nil, err
	}
	grants, err := b.newGrantSource(s.Auth, client, target)
	return b.viaProvider(idJAG{target, b.cache.wrap(grants)}), err
}

// agentAt is how the agent appears at a server's own authorization server.
func (b *Broker) agentAt(a Auth) (oauthclient.Config, error) {
	client := b.agent()
	client.Issuer, client.ClientID = a.Issuer, cmp.Or(a.ClientID, client.ClientID)
	if a.ClientSecret != "" || a.PrivateKeyFile != "" {
		client.Secret, client.PrivateKeyFile = a.ClientSecret, a.PrivateKeyFile
		return client, nil
	}
	// A key proves who the agent is and gives nothing away. Whoever is sent the
	// secret could pose as the agent, so it stays with the provider's origin.
	sameParty := client.ClientID == b.cfg.ClientID && sameOrigin(parseURL(a.Issuer), parseURL(b.cfg.Issuer))
	if client.PrivateKeyFile == "" && !sameParty {
		return client, errors.New("auth.method id_jag needs client_secret or private_key_file for " + a.Issuer)
	}
	return client, nil
}

func (m idJAG) credential(ctx context.Context, user identity.User, scopes []string) (*credential, error) {
	if user.Token == "" && user.IDToken == "" {
		return nil, errNoToken
	}
	return m.grants.spend(ctx, user, scopes, func(grant *credential) (*credential, error) {
		// The grant names its own scopes and resource.
		token, err := m.target.post(ctx, url.Values{"grant_type": {grantJWTBearer}, "assertion": {grant.token.Reveal()}}, nil)
		if err != nil {
			return nil, err
		}
		c, err := m.target.accept(token, grant.scopes)
		if err != nil {
			return nil, err
		}
		c.narrowed = either(grant.narrowed, c.narrowed)
		c.hops = []Hop{{Name: "id_jag", Claims: grant.claims}, {Name: "access_token", Claims: c.claims}}
		return c, nil
	})
}

// either names whoever held scopes back, which both legs may have done.
func either(first, second *refusal) *refusal {
	if first != nil && second != nil {
		return &refusal{by: first.by + " and " + second.by}
	}
	return cmp.Or(first, second)
}
