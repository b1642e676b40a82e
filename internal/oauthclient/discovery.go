package oauthclient

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// Metadata is the part of a discovery document that a client needs.
type Metadata struct {
	Issuer                string   `json:"issuer"`
	AuthorizationEndpoint string   `json:"authorization_endpoint"`
	TokenEndpoint         string   `json:"token_endpoint"`
	RevocationEndpoint    string   `json:"revocation_endpoint"`
	UserinfoEndpoint      string   `json:"userinfo_endpoint"`
	DeviceEndpoint        string   `json:"device_authorization_endpoint"`
	JWKSURI               string   `json:"jwks_uri"`
	AuthMethods           []string `json:"token_endpoint_auth_methods_supported"`
	SendsIssuer           bool     `json:"authorization_response_iss_parameter_supported"`
}

// Metadata returns the issuer's discovery document. Only success is remembered,
// so a server that was down is found once it is back.
func (c *Client) Metadata(ctx context.Context) (Metadata, error) {
	if known := c.metadata.Load(); known != nil {
		return *known, nil
	}
	issuer, err := url.Parse(strings.TrimSuffix(c.cfg.Issuer, "/"))
	if err != nil || issuer.Host == "" {
		return Metadata{}, fmt.Errorf("the issuer %q is not a URL", c.cfg.Issuer)
	}
	var first error
	for _, address := range []string{
		issuer.String() + "/.well-known/openid-configuration",
		issuer.Scheme + "://" + issuer.Host + "/.well-known/oauth-authorization-server" + issuer.EscapedPath(), // RFC 8414, section 3.1
	} {
		metadata, err := c.fetchMetadata(ctx, address)
		if err == nil {
			c.metadata.Store(&metadata)
			return metadata, nil
		}
		if _, down := errors.AsType[*url.Error](err); down {
			return Metadata{}, err
		}
		if first == nil {
			first = err
		}
	}
	return Metadata{}, first
}

func (c *Client) fetchMetadata(ctx context.Context, address string) (Metadata, error) {
	var metadata Metadata
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return metadata, err
	}
	resp, err := httpClient(c.cfg.Transport).Do(req)
	if err != nil {
		return metadata, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return metadata, fmt.Errorf("%s answered HTTP %d", address, resp.StatusCode)
	}
	if json.NewDecoder(io.LimitReader(resp.Body, 1<<20)).Decode(&metadata) != nil || metadata.TokenEndpoint == "" {
		return metadata, fmt.Errorf("%s is not a discovery document with a token_endpoint", address)
	}
	// RFC 8414, section 3.3, forgiving a trailing slash in the settings.
	if strings.TrimSuffix(metadata.Issuer, "/") != strings.TrimSuffix(c.cfg.Issuer, "/") {
		return metadata, fmt.Errorf("%s describes another issuer, %q", address, metadata.Issuer)
	}
	if req.URL.Scheme == "https" && !strings.HasPrefix(metadata.TokenEndpoint, "https://") {
		return metadata, fmt.Errorf("%s names a token_endpoint that is not https", address)
	}
	return metadata, nil
}
