package broker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
)

// newGrantSource returns leg 1 of id_jag. The client is the agent as the target knows it.
func (b *Broker) newGrantSource(a Auth, client oauthclient.Config, target endpoint) (method, error) {
	if a.Signer == "agent" {
		if client.PrivateKeyFile == "" {
			return nil, errors.New("auth.signer agent needs a private_key_file to sign with")
		}
		return agentGrant{target, client.ClientID, a.Resource}, nil
	}
	client.Issuer = a.GrantIssuer
	if a.GrantIssuer == "" {
		client = b.agent()
	}
	provider, err := b.newEndpoint(theProvider, client, nil)
	return providerGrant{provider, target, a.Resource}, err
}

// audience is the target's issuer as it spells it, since it compares exactly.
func (e endpoint) audience(ctx context.Context) (string, error) {
	metadata, err := e.client.Metadata(ctx)
	if err != nil {
		return "", fmt.Errorf("%s is unavailable (%w)", e.name, err)
	}
	return metadata.Issuer, nil
}

// providerGrant asks the identity provider for the grant.
type providerGrant struct {
	provider, target endpoint
	resource         string
}

func (m providerGrant) credential(ctx context.Context, user identity.User, scopes []string) (*credential, error) {
	audience, err := m.target.audience(ctx)
	if err != nil {
		return nil, err
	}
	subject, subjectType := m.subject(user)
	return m.provider.request(ctx, url.Values{
		"grant_type":           {grantTokenExchange},
		"requested_token_type": {typeIDJAG},
		"subject_token":        {subject.Reveal()},
		"subject_token_type":   {subjectType},
		"audience":             {audience},
		"resource":             {m.resource},
	}, scopes)
}

// subject prefers the ID token, which the draft asks for. A bearer caller has
// none, and a refresh need not renew it; the access token is then all there is.
func (m providerGrant) subject(user identity.User) (identity.Secret, string) {
	exp := verify.UncheckedExpiry(user.IDToken.Reveal())
	lapsed := !exp.IsZero() && !m.provider.now().Before(exp)
	if user.IDToken == "" || lapsed && user.Token != "" {
		return user.Token, typeAccessToken
	}
	return user.IDToken, typeIDToken
}

// agentGrant signs the grant with the agent's own key, for a target that is set
// to take the agent's word for who the user is.
type agentGrant struct {
	target             endpoint
	clientID, resource string
}

func (m agentGrant) credential(ctx context.Context, user identity.User, scopes []string) (*credential, error) {
	audience, err := m.target.audience(ctx)
	if err != nil {
		return nil, err
	}
	now := m.target.now()
	claims := map[string]any{
		"iss": m.clientID, "sub": user.Subject, "aud": audience, "client_id": m.clientID,
		"jti": rand.Text(), "iat": now.Unix(), "exp": now.Add(5 * time.Minute).Unix(),
	}
	// No provider is asked, so the target's policies need these from the agent.
	for name, value := range map[string]string{"resource": m.resource, "scope": strings.Join(scopes, " "), "preferred_username": user.Username, "email": user.Email} {
		if value != "" {
			claims[name] = value
		}
	}
	for name, values := range map[string][]string{"roles": user.Roles, "groups": user.Groups, "organizations": user.Organizations} {
		if len(values) > 0 {
			claims[name] = values
		}
	}
	grant, err := m.target.client.Sign("oauth-id-jag+jwt", claims)
	if err != nil {
		return nil, err
	}
	return m.target.accept(oauthclient.Token{Access: grant}, scopes)
}
