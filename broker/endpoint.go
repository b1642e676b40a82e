package broker

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/sets"
)

const (
	grantTokenExchange = "urn:ietf:params:oauth:grant-type:token-exchange"
	grantJWTBearer     = "urn:ietf:params:oauth:grant-type:jwt-bearer"

	typeAccessToken = "urn:ietf:params:oauth:token-type:access_token"
	typeIDToken     = "urn:ietf:params:oauth:token-type:id_token"
	typeIDJAG       = "urn:ietf:params:oauth:token-type:id-jag"

	theProvider = "the identity provider"
)

// errNoToken is the answer for a user who has nothing to exchange.
var errNoToken = errors.New("its auth method needs a user who has signed in")

// endpoint is a token endpoint whose replies become credentials.
type endpoint struct {
	client *oauthclient.Client
	name   string // what reasons call it
	bound  bool   // whether its tokens must be DPoP-bound
	now    func() time.Time
	// respell, if set, maps the provider's names for scopes to those asked for.
	respell func(granted, asked []string) []string
}

func (b *Broker) newEndpoint(name string, cfg oauthclient.Config, key *dpop.Key) (endpoint, error) {
	if cfg.Issuer == "" || cfg.ClientID == "" {
		return endpoint{}, errors.New("its auth method needs the agent's issuer and client id")
	}
	cfg.DPoP = key
	client, err := oauthclient.New(cfg)
	return endpoint{client: client, name: name, bound: key != nil, now: b.cfg.now}, err
}

// request posts a grant for scopes and makes a credential of the reply.
func (e endpoint) request(ctx context.Context, form url.Values, scopes []string) (*credential, error) {
	token, err := e.post(ctx, form, scopes)
	if err != nil {
		return nil, err
	}
	return e.accept(token, scopes)
}

// post leaves out the parameters that are empty.
func (e endpoint) post(ctx context.Context, form url.Values, scopes []string) (oauthclient.Token, error) {
	form.Set("scope", strings.Join(scopes, " "))
	for name := range form {
		if form.Get(name) == "" {
			form.Del(name)
		}
	}
	token, err := e.client.Token(ctx, form)
	reply, answered := errors.AsType[*oauthclient.Error](err)
	switch {
	case err == nil:
		return token, e.checkType(token, form.Get("requested_token_type"))
	case !answered:
		return token, fmt.Errorf("%s is unavailable (%w)", e.name, err)
	case reply.Refused():
		return token, &refusal{by: e.name, code: reply.Code, text: reply.Error(), ended: rejectsUserToken(form, reply.Code, reply.Description)}
	case reply.Code == "invalid_client" || reply.Code == "unauthorized_client":
		return token, fmt.Errorf("%s did not accept the agent; check its client id, credentials and allowed grants (%w)", e.name, err)
	}
	return token, fmt.Errorf("%s could not serve the request (%w)", e.name, err)
}

// checkType makes sure that a token is of the kind that was asked for. A
// provider that ignores a parameter can hand out a more powerful one.
func (e endpoint) checkType(token oauthclient.Token, requested string) error {
	switch {
	case requested == typeIDJAG && token.IssuedType != typeIDJAG:
		return fmt.Errorf("%s issued something other than an ID-JAG", e.name)
	case e.bound && !strings.EqualFold(token.Type, dpop.Scheme):
		return fmt.Errorf("%s did not bind the token to a key, though auth.dpop is set", e.name)
	}
	return nil
}

// accept makes a credential of a reply. One with none of the scopes asked for
// is a refusal in all but name.
func (e endpoint) accept(token oauthclient.Token, asked []string) (*credential, error) {
	// The token came straight from its issuer, and it is the server that verifies it.
	c := &credential{token: token.Access, claims: verify.Unchecked(token.Access.Reveal())}
	c.scopes = grantedScopes(token, c.claims, asked)
	if e.respell != nil {
		c.scopes = sets.Union(nil, e.respell(c.scopes, asked))
	}
	if missing := sets.Without(asked, c.scopes); len(missing) > 0 {
		c.narrowed = &refusal{by: e.name}
		if len(missing) == len(asked) {
			return nil, c.narrowed
		}
	}
	now := e.now()
	lifetime := token.Lifetime
	if lifetime == 0 {
		lifetime = 5 * time.Minute
		if exp := verify.UncheckedExpiry(token.Access.Reveal()); !exp.IsZero() {
			lifetime = exp.Sub(now)
		}
	}
	c.renewAt = now.Add(lifetime - min(30*time.Second, lifetime/4))
	return c, nil
}

// grantedScopes goes by the token, which is what the server will see, and then
// by the reply. If neither names any, they are the ones asked for (RFC 6749,
// section 5.1).
func grantedScopes(token oauthclient.Token, claims map[string]any, asked []string) []string {
	for _, name := range []string{"scope", "scp"} {
		if value, ok := claims[name]; ok {
			return sets.Union(nil, list(value))
		}
	}
	if token.Scopes != nil {
		return sets.Union(nil, token.Scopes)
	}
	return sets.Union(nil, asked)
}

// list reads a claim that is an array of strings, or one string with spaces.
func list(claim any) []string {
	if text, ok := claim.(string); ok {
		return strings.Fields(text)
	}
	items, _ := claim.([]any)
	var out []string
	for _, item := range items {
		if text, ok := item.(string); ok {
			out = append(out, text)
		}
	}
	return out
}
