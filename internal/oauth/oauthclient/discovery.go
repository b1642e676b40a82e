package oauthclient

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/discovery"
)

// Metadata returns the issuer's discovery document. Only success is remembered,
// so a server that was down is found once it is back.
func (c *Client) Metadata(ctx context.Context) (discovery.Document, error) {
	if known := c.metadata.Load(); known != nil {
		return *known, nil
	}
	found, err := discovery.Fetch(ctx, httpClient(c.cfg.Transport), c.cfg.Issuer)
	switch {
	case err != nil:
		return found, err
	case found.TokenEndpoint == "":
		return found, fmt.Errorf("the metadata of %s has no token_endpoint", found.Issuer)
	}
	c.metadata.Store(&found)
	return found, nil
}

var idTokenAlgorithms = []string{oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.EdDSA}

// VerifyID checks an ID token (OpenID Connect Core, section 3.1.3.7), but for
// its nonce. The keys are fetched each time: that is once per sign-in or
// renewal, and go-oidc would never forget a key that has been withdrawn.
func (c *Client) VerifyID(ctx context.Context, raw identity.Secret, now func() time.Time) (*oidc.IDToken, error) {
	if raw == "" {
		return nil, errors.New("the provider sent none, though openid was asked for")
	}
	metadata, err := c.Metadata(ctx)
	if err != nil {
		return nil, err
	}
	keys := oidc.NewRemoteKeySet(oidc.ClientContext(ctx, &http.Client{Transport: c.cfg.Transport, Timeout: timeout}), metadata.JWKSURI)
	id, err := oidc.NewVerifier(metadata.Issuer, keys, &oidc.Config{ClientID: c.cfg.ClientID, Now: now, SupportedSigningAlgs: idTokenAlgorithms}).Verify(ctx, raw.Reveal())
	if err != nil {
		return nil, err
	}
	var party struct {
		ID string `json:"azp"`
	}
	if err := id.Claims(&party); err != nil || party.ID != "" && party.ID != c.cfg.ClientID {
		return nil, errors.New("it was issued to another client")
	}
	return id, nil
}
