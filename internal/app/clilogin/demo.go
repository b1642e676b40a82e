// Package clilogin gets a terminal user's tokens: a demo account's from the mock
// provider, or a real user's by the device flow.
package clilogin

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/oauth2"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/printable"
)

const (
	// DefaultClient is the public client of Deputy's own commands.
	DefaultClient = "deputy-cli"

	// Nothing listens here: the redirect is read, not followed.
	demoRedirect = "http://127.0.0.1/callback"
	maxReply     = 1 << 20
)

var web = &http.Client{
	Timeout:       30 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Demo names a token of a demo account. Issuer and User are required.
type Demo struct {
	Issuer string
	User   string
	Client string
	// Resource is a URL or a resource's name. The default is the client's,
	// which for DefaultClient is the chat API.
	Resource string
	// Scope is separated by spaces. The default is all that the user may have.
	Scope string
}

// DemoToken runs the authorization code flow, with the login_hint that makes the
// mock provider skip its pages, and returns the access token.
func DemoToken(ctx context.Context, d Demo) (identity.Secret, error) {
	if d.User == "" {
		return "", errors.New("name a demo account")
	}
	d.Client = cmp.Or(d.Client, DefaultClient)
	client := oauthclient.Public(d.Issuer, d.Client)
	provider, err := client.Metadata(ctx)
	if err != nil {
		return "", fmt.Errorf("find the identity provider (is `deputy demo` running?): %w", err)
	}
	verifier := oauth2.GenerateVerifier()
	code, err := d.authorize(ctx, provider.AuthorizationEndpoint, verifier)
	if err != nil {
		return "", fmt.Errorf("sign in as %s: %w", d.User, err)
	}
	token, err := client.Redeem(ctx, code, verifier, demoRedirect, url.Values{})
	if err != nil {
		return "", fmt.Errorf("sign in as %s: %w", d.User, err)
	}
	return token.Access, nil
}

func (d Demo) authorize(ctx context.Context, endpoint, verifier string) (code string, err error) {
	state := rand.Text()
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(verifier), oauth2.SetAuthURLParam("login_hint", d.User)}
	for name, value := range map[string]string{"resource": d.Resource, "scope": d.Scope} {
		if value != "" {
			options = append(options, oauth2.SetAuthURLParam(name, value))
		}
	}
	flow := oauth2.Config{ClientID: d.Client, RedirectURL: demoRedirect, Endpoint: oauth2.Endpoint{AuthURL: endpoint}}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, flow.AuthCodeURL(state, options...), nil)
	if err != nil {
		return "", err
	}
	req.Header.Set("Accept", "application/json")
	resp, err := web.Do(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()

	var refusal struct {
		Code        string `json:"error"`
		Description string `json:"error_description"`
	}
	if back, err := resp.Location(); err == nil && back.Query().Get("state") == state {
		if code := back.Query().Get("code"); code != "" {
			return code, nil
		}
		refusal.Code, refusal.Description = back.Query().Get("error"), back.Query().Get("error_description")
	} else if json.NewDecoder(io.LimitReader(resp.Body, maxReply)).Decode(&refusal) != nil || refusal.Code == "" {
		return "", errors.New("the provider wants a real login, so it is not the mock provider: use `deputy login`")
	}
	return "", fmt.Errorf("%s: %s", printable.Line(refusal.Code), printable.Line(refusal.Description))
}
