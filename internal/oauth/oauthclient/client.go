// Package oauthclient talks to an authorization server's token endpoint as one
// client: it finds the endpoint, authenticates by secret or private_key_jwt,
// adds a DPoP proof where asked, and keeps secrets out of its errors. The grant
// is the caller's business.
package oauthclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/discovery"
	"example.com/deputy/internal/oauth/dpop"
)

// timeout bounds one request to the authorization server.
const timeout = 10 * time.Second

// Config names an authorization server and a client that it knows. A client
// with neither a secret nor a key is a public one.
type Config struct {
	Issuer   string
	ClientID string
	Secret   identity.Secret
	// PrivateKeyFile holds a PEM or JWK key for private_key_jwt (RFC 7523).
	// With one, Secret is not used.
	PrivateKeyFile string
	// DPoP, if set, signs a proof for each token request.
	DPoP *dpop.Key
	// Transport defaults to http.DefaultTransport.
	Transport http.RoundTripper
}

// At returns a client of a server whose metadata is known already.
func At(metadata discovery.Document, clientID string, secret identity.Secret, transport http.RoundTripper) *Client {
	c := &Client{cfg: Config{Issuer: metadata.Issuer, ClientID: clientID, Secret: secret, Transport: transport}}
	c.metadata.Store(&metadata)
	return c
}

// Public returns a client that has no credentials.
func Public(issuer, clientID string) *Client {
	return &Client{cfg: Config{Issuer: issuer, ClientID: clientID}}
}

// Client is safe for concurrent use.
type Client struct {
	cfg      Config
	key      *signingKey
	metadata atomic.Pointer[discovery.Document]
	nonce    atomic.Value // the last DPoP nonce, a string
}

// New reads the key file, if there is one, and makes no request.
func New(cfg Config) (*Client, error) {
	cfg.Transport = cmp.Or(cfg.Transport, http.DefaultTransport)
	c := &Client{cfg: cfg}
	if cfg.PrivateKeyFile == "" {
		return c, nil
	}
	var err error
	if c.key, err = readKey(cfg.PrivateKeyFile); err != nil {
		return nil, fmt.Errorf("private_key_file: %w", err)
	}
	return c, nil
}

// Token is a token endpoint's reply.
type Token struct {
	Access, Refresh, ID identity.Secret
	// Type is token_type, and IssuedType is issued_token_type (RFC 8693).
	Type, IssuedType string
	// Scopes is nil if the reply has no scope, and empty if that is blank.
	Scopes []string
	// Lifetime is zero if the reply has no expires_in.
	Lifetime time.Duration
}

// Token posts a grant, given as form with its grant_type. If the server answers
// with anything but success, the error is an [*Error].
func (c *Client) Token(ctx context.Context, form url.Values) (Token, error) {
	metadata, err := c.Metadata(ctx)
	if err != nil {
		return Token{}, err
	}
	token, err := c.post(ctx, metadata, form)
	if reply, ok := errors.AsType[*Error](err); ok && reply.Code == dpop.CodeNonce {
		// The retry starts from here since a client assertion is good only once.
		return c.post(ctx, metadata, form)
	}
	return token, err
}

func (c *Client) post(ctx context.Context, metadata discovery.Document, form url.Values) (Token, error) {
	// clientcredentials lets EndpointParams replace the grant_type. AuthStyle is
	// always set, or x/oauth2 would send each refused request a second time.
	request := clientcredentials.Config{
		ClientID:       c.cfg.ClientID,
		TokenURL:       metadata.TokenEndpoint,
		EndpointParams: maps.Clone(form),
		AuthStyle:      oauth2.AuthStyleInParams,
	}
	if err := c.authenticate(&request, metadata); err != nil {
		return Token{}, err
	}
	transport := c.cfg.Transport
	if c.cfg.DPoP != nil {
		transport = prover{c}
	}
	reply, err := request.Token(context.WithValue(ctx, oauth2.HTTPClient, httpClient(transport)))
	if err != nil {
		return Token{}, explain(err, request)
	}
	return tokenFrom(reply), nil
}

func (c *Client) authenticate(request *clientcredentials.Config, metadata discovery.Document) error {
	if c.key != nil {
		assertion, err := c.assertion(metadata)
		request.EndpointParams.Set("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
		request.EndpointParams.Set("client_assertion", assertion.Reveal())
		return err
	}
	request.ClientSecret = c.cfg.Secret.Reveal()
	// Basic is the one that a server must take (RFC 6749, section 2.3.1).
	postOnly := slices.Contains(metadata.AuthMethods, "client_secret_post") && !slices.Contains(metadata.AuthMethods, "client_secret_basic")
	if c.cfg.Secret != "" && !postOnly {
		request.AuthStyle = oauth2.AuthStyleInHeader
	}
	return nil
}

func tokenFrom(reply *oauth2.Token) Token {
	token := Token{Access: identity.Secret(reply.AccessToken), Refresh: identity.Secret(reply.RefreshToken), Type: reply.TokenType}
	token.IssuedType, _ = reply.Extra("issued_token_type").(string)
	if id, ok := reply.Extra("id_token").(string); ok {
		token.ID = identity.Secret(id)
	}
	if scope, ok := reply.Extra("scope").(string); ok {
		token.Scopes = strings.Fields(scope)
	}
	if !reply.Expiry.IsZero() {
		token.Lifetime = time.Until(reply.Expiry)
	}
	return token
}

// httpClient follows no redirect: a 307 would carry the user's token along.
func httpClient(transport http.RoundTripper) *http.Client {
	return &http.Client{
		Transport:     transport,
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// prover adds a DPoP proof and keeps the server's nonce (RFC 9449, section 8).
type prover struct{ client *Client }

func (p prover) RoundTrip(req *http.Request) (*http.Response, error) {
	return p.client.cfg.DPoP.Send(p.client.cfg.Transport, req, "", &p.client.nonce)
}
