package verify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"
)

const (
	providerTimeout = 10 * time.Second
	maxReplyBytes   = 1 << 20
)

// metadata is the part of a discovery document that verification needs.
type metadata struct {
	Issuer        string `json:"issuer"`
	Keys          string `json:"jwks_uri"`
	Introspection string `json:"introspection_endpoint"`
}

// provider makes the requests to an identity provider.
type provider struct {
	issuer   *url.URL
	client   http.Client
	metadata atomic.Pointer[metadata]
}

func newProvider(issuer *url.URL, client *http.Client) *provider {
	p := &provider{issuer: issuer}
	if client != nil {
		p.client = *client
	}
	p.client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		// A redirected POST would carry a user's token somewhere else.
		if via[0].Method != http.MethodGet || next.URL.Scheme != via[0].URL.Scheme || len(via) > 3 {
			return http.ErrUseLastResponse
		}
		return nil
	}
	return p
}

// discover returns the provider's metadata, from where OpenID Connect Discovery
// (section 4) or else RFC 8414 (section 3.1) puts it. Only success is kept.
func (p *provider) discover(ctx context.Context) (*metadata, error) {
	if known := p.metadata.Load(); known != nil {
		return known, nil
	}
	origin, path := p.issuer.Scheme+"://"+p.issuer.Host, strings.TrimSuffix(p.issuer.EscapedPath(), "/")
	var found metadata
	err := p.get(ctx, origin+path+"/.well-known/openid-configuration", &found)
	if _, unreachable := errors.AsType[*url.Error](err); err != nil && !unreachable {
		if p.get(ctx, origin+"/.well-known/oauth-authorization-server"+path, &found) == nil {
			err = nil
		}
	}
	if err != nil {
		return nil, err
	}
	if !sameURL(found.Issuer, p.issuer.String()) {
		return nil, fmt.Errorf("the provider at %s calls itself %q: use that as the issuer", p.issuer, found.Issuer)
	}
	p.metadata.Store(&found)
	return &found, nil
}

// keys returns the provider's public signing keys. A key of a kind that is not
// understood is passed over (RFC 7517, section 5).
func (p *provider) keys(ctx context.Context) ([]jose.JSONWebKey, error) {
	found, err := p.discover(ctx)
	if err != nil {
		return nil, err
	}
	if found.Keys == "" {
		return nil, errors.New("its metadata has no jwks_uri")
	}
	var published struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if err := p.get(ctx, found.Keys, &published); err != nil {
		p.metadata.Store(nil) // The keys may have moved.
		return nil, err
	}
	var keys []jose.JSONWebKey
	for _, raw := range published.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) == nil && key.IsPublic() && (key.Use == "" || key.Use == "sig") {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%s lists no public signing key", found.Keys)
	}
	return keys, nil
}

func (p *provider) get(ctx context.Context, address string, reply any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	return p.do(request, reply)
}

// do sends request and decodes its JSON reply. Errors never quote the reply,
// which might echo a token.
func (p *provider) do(request *http.Request, reply any) error {
	ctx, cancel := context.WithTimeout(request.Context(), providerTimeout)
	defer cancel()
	request.Header.Set("Accept", "application/json")
	response, err := p.client.Do(request.WithContext(ctx))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	switch {
	case err != nil:
		return fmt.Errorf("reading %s: %w", request.URL, err)
	case response.StatusCode != http.StatusOK:
		return fmt.Errorf("%s answered with status %d", request.URL, response.StatusCode)
	case json.Unmarshal(body, reply) != nil:
		return fmt.Errorf("%s did not answer with the expected JSON", request.URL)
	}
	return nil
}
