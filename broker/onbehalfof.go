package broker

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"example.com/deputy/identity"
)

// onBehalfOf is Microsoft Entra's form of token exchange. It has no audience
// parameter: each scope names its API, as in api://tickets/Tickets.Read, while
// the token and so the server use the short name.
type onBehalfOf struct {
	endpoint
	audience string
}

func newOnBehalfOf(b *Broker, s *server) (method, error) {
	if s.Auth.Audience == "" && len(s.Scopes) == 0 {
		return nil, errors.New("auth.method on_behalf_of needs scopes or auth.audience, to tell Entra which API is meant")
	}
	provider, err := b.newEndpoint(theProvider, b.agent(), nil)
	provider.respell = entraSpelling
	return b.viaProvider(onBehalfOf{provider, strings.TrimSuffix(s.Auth.Audience, "/")}), err
}

func (m onBehalfOf) credential(ctx context.Context, user identity.User, scopes []string) (*credential, error) {
	if user.Token == "" {
		return nil, errNoToken
	}
	token, err := m.post(ctx, url.Values{
		"grant_type":          {grantJWTBearer},
		"assertion":           {user.Token.Reveal()},
		"requested_token_use": {"on_behalf_of"},
	}, m.qualify(scopes))
	if err != nil {
		return nil, err
	}
	return m.accept(token, scopes)
}

func (m onBehalfOf) qualify(scopes []string) []string {
	if m.audience == "" {
		return scopes
	}
	if len(scopes) == 0 {
		return []string{m.audience + "/.default"}
	}
	full := make([]string, len(scopes))
	for i, scope := range scopes {
		full[i] = m.audience + "/" + strings.TrimPrefix(scope, m.audience+"/")
	}
	return full
}

// entraSpelling writes the granted scopes as they were asked for. Entra ignores case,
// may answer with either form of a name, and expands .default.
func entraSpelling(granted, asked []string) []string {
	var out []string
	for _, scope := range asked {
		if shortName(scope) == ".default" {
			out = append(out, scope)
		}
	}
	for _, scope := range granted {
		if i := slices.IndexFunc(asked, func(a string) bool { return strings.EqualFold(shortName(a), shortName(scope)) }); i >= 0 {
			scope = asked[i]
		}
		out = append(out, scope)
	}
	return out
}

func shortName(scope string) string { return scope[strings.LastIndex(scope, "/")+1:] }
