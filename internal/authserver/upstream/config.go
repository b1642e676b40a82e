// Package upstream signs a user in at GitHub or at an OpenID Connect provider,
// on behalf of the authorization server.
package upstream

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"example.com/deputy/identity"
)

// The kinds of provider.
const (
	typeGitHub = "github"
	typeOIDC   = "oidc"
)

const gitHubSite = "https://github.com"

// Config is an application registered at the provider, whose redirect URI is
// the authorization server's /callback.
type Config struct {
	Type          string          `yaml:"type" enum:"github,oidc" required:"true" help:"github or oidc."`
	Issuer        string          `yaml:"issuer" help:"The provider's issuer URL. For github, the site: https://github.com by default."`
	APIURL        string          `yaml:"api_url" help:"GitHub's API; by default https://api.github.com, or /api/v3 on another site."`
	ClientID      string          `yaml:"client_id" help:"The application's client id."`
	ClientSecret  identity.Secret `yaml:"client_secret" help:"The application's client secret."`
	Scopes        []string        `yaml:"scopes" help:"What to ask for: by default nothing at GitHub, and openid, profile and email elsewhere."`
	LoginClaim    string          `yaml:"login_claim" help:"The ID token claim that lists match as a login; by default a verified email."`
	GroupsClaim   string          `yaml:"groups_claim" help:"The ID token claim with the user's groups; by default none is read."`
	RolesClaim    string          `yaml:"roles_claim" help:"The ID token claim with the user's roles; by default none is read."`
	SubjectPrefix string          `yaml:"prefix" help:"Put before its users' ids and logins. Each provider but one needs its own, so that ids cannot collide."`
}

// Validate reports a missing or unknown setting.
func (c Config) Validate() error {
	switch {
	case c.Type != typeGitHub && c.Type != typeOIDC:
		return fmt.Errorf("type must be %s or %s, not %q", typeGitHub, typeOIDC, c.Type)
	case c.Type == typeOIDC && c.Issuer == "":
		return errors.New("an oidc upstream needs an issuer")
	case c.ClientID == "" || c.ClientSecret == "":
		return errors.New("client_id and client_secret are required")
	}
	return nil
}

// Directory names the provider's set of users. Two applications at one
// provider share it.
func (c Config) Directory() string {
	return strings.TrimRight(cmp.Or(c.Issuer, gitHubSite), "/")
}
