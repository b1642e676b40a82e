// Package mcpauthtest tests a server that is built on mcpauth, with real tokens
// from a real identity provider on a loopback port.
//
// Like net/http/httptest, it panics if it cannot set itself up.
package mcpauthtest

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/authserver"
	"example.com/deputy/mcpauth"
)

const (
	audience = "api://server-under-test"
	clientID = "server-under-test"
	agent    = "test-agent"
)

// Provider is a running identity provider. It is safe for concurrent use.
type Provider struct {
	engine *authserver.Server
	web    *httptest.Server
	folder string
	secret identity.Secret
}

// Start returns a provider that runs until the test ends.
func Start(t testing.TB) *Provider {
	p := NewProvider()
	t.Cleanup(p.Close)
	return p
}

// NewProvider returns a provider that runs until [Provider.Close], for TestMain.
func NewProvider() *Provider {
	folder, err := os.MkdirTemp("", "mcpauthtest")
	must(err)
	p := &Provider{web: httptest.NewUnstartedServer(nil), folder: folder, secret: identity.Secret(rand.Text())}
	p.engine, err = authserver.New(context.Background(), authserver.Config{
		Issuer:    "http://" + p.web.Listener.Addr().String(),
		Database:  filepath.Join(folder, "idp.db"),
		Resources: map[string]authserver.Resource{"server": {Audience: audience}},
		Clients: map[string]authserver.Client{
			clientID: {Secret: p.secret, Grants: []string{"token_exchange"}, Serves: []string{"server"}},
		},
	}, authserver.Options{Mock: true, Logger: slog.New(slog.DiscardHandler)})
	must(err)
	p.web.Config.Handler = p.engine
	p.web.Start()
	return p
}

// Close stops the provider. It may be called early, to see how a server copes.
func (p *Provider) Close() {
	p.web.Close()
	_ = p.engine.Close() // Its data is about to be deleted.
	must(os.RemoveAll(p.folder))
}

// Config returns the settings of a server that takes this provider's tokens.
func (p *Provider) Config() mcpauth.Config {
	return mcpauth.Config{Issuer: p.web.URL, Audience: audience}
}

// Introspection returns credentials with which that server may introspect them.
func (p *Provider) Introspection() mcpauth.Introspection {
	return mcpauth.Introspection{ClientID: clientID, ClientSecret: p.secret}
}

// User is what a token is to say. No policy applies: it gets what is written here.
type User struct {
	// Username is the subject too. The default is "test-user".
	Username      string
	Roles         []string
	Groups        []string
	Organizations []string
	Scopes        []string

	// Agent is the client that acts for the user. The default is "test-agent".
	Agent string
	// Audience defaults to that of [Provider.Config].
	Audience string
	// TTL defaults to ten minutes. A negative one makes an expired token.
	TTL time.Duration
	// Claims go over all the rest, and a nil value removes a claim.
	Claims map[string]any
}

// Token returns a signed access token for user.
func (p *Provider) Token(user User) string {
	token, err := p.engine.Mint(context.Background(), authserver.Mint{
		Subject:  cmp.Or(user.Username, "test-user"),
		User:     authserver.User{Roles: user.Roles, Groups: user.Groups, Organizations: user.Organizations},
		ClientID: cmp.Or(user.Agent, agent),
		Audience: []string{cmp.Or(user.Audience, audience)},
		Scopes:   user.Scopes,
		TTL:      user.TTL,
		Claims:   user.Claims,
	})
	must(err)
	return token
}

// Revoke revokes a token (RFC 7009). Only a server that introspects can tell.
func (p *Provider) Revoke(token string) {
	response, err := p.web.Client().PostForm(p.web.URL+"/revoke",
		url.Values{"token": {token}, "client_id": {clientID}, "client_secret": {p.secret.Reveal()}})
	must(err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		must(fmt.Errorf("revoking a token: status %d", response.StatusCode))
	}
}

func must(err error) {
	if err != nil {
		panic("mcpauthtest: " + err.Error())
	}
}
