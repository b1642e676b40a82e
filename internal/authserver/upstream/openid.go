package upstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"example.com/deputy/internal/oauth/discovery"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
)

// errOtherIssuer stops a mix-up between upstreams, which share one callback (RFC 9207).
var errOtherIssuer = errors.New("the reply's iss is not the provider that the user was sent to")

type openID struct {
	cfg         Config
	redirectURI string
	client      *oauthclient.Client
	http        *http.Client
}

func newOpenID(cfg Config, redirectURI string, web *http.Client) (*openID, error) {
	client, err := oauthclient.New(oauthclient.Config{
		Issuer: cfg.Issuer, ClientID: cfg.ClientID, Secret: cfg.ClientSecret, Transport: web.Transport,
	})
	if len(cfg.Scopes) == 0 {
		cfg.Scopes = []string{oidc.ScopeOpenID, "profile", "email"}
	} else if !slices.Contains(cfg.Scopes, oidc.ScopeOpenID) {
		cfg.Scopes = append([]string{oidc.ScopeOpenID}, cfg.Scopes...)
	}
	return &openID{cfg, redirectURI, client, web}, err
}

func (o *openID) URL(ctx context.Context, a Attempt) (string, error) {
	provider, err := o.client.Metadata(ctx)
	if err != nil {
		return "", err
	}
	flow := oauth2.Config{
		ClientID: o.cfg.ClientID, RedirectURL: o.redirectURI, Scopes: o.cfg.Scopes,
		Endpoint: oauth2.Endpoint{AuthURL: provider.AuthorizationEndpoint},
	}
	options := []oauth2.AuthCodeOption{oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier.Reveal())}
	if prompts := a.interrupts(); len(prompts) > 0 {
		options = append(options, oauth2.SetAuthURLParam("prompt", strings.Join(prompts, " ")))
	}
	if a.MaxAge != nil {
		options = append(options, oauth2.SetAuthURLParam("max_age", strconv.Itoa(*a.MaxAge)))
	}
	return flow.AuthCodeURL(a.State, options...), nil
}

func (o *openID) Identify(ctx context.Context, a Attempt, reply url.Values) (Identity, error) {
	provider, err := o.client.Metadata(ctx)
	if err != nil {
		return Identity{}, err
	}
	if (provider.SendsIssuer || reply.Has("iss")) && reply.Get("iss") != provider.Issuer {
		return Identity{}, errOtherIssuer
	}
	token, err := o.client.Redeem(ctx, reply.Get("code"), a.Verifier.Reveal(), o.redirectURI, url.Values{})
	if err != nil {
		return Identity{}, fmt.Errorf("redeem the code: %w", err)
	}
	claims, err := o.claims(ctx, provider, token, a.Nonce)
	if err != nil {
		return Identity{}, err
	}
	return o.cfg.finish(o.identity(claims)), nil
}

// claims verifies the ID token. Some providers keep the profile out of it, so
// userinfo fills the gaps.
func (o *openID) claims(ctx context.Context, m discovery.Document, token oauthclient.Token, nonce string) (map[string]any, error) {
	id, err := o.client.VerifyID(ctx, token.ID, time.Now)
	if err != nil {
		return nil, fmt.Errorf("verify the ID token: %w", err)
	}
	if id.Nonce != nonce || id.Subject == "" {
		return nil, errors.New("the ID token has no subject, or belongs to another sign-in")
	}
	var claims map[string]any
	if err := id.Claims(&claims); err != nil {
		return nil, err
	}
	if o.identity(claims).Login != "" || m.UserinfoEndpoint == "" {
		return claims, nil
	}
	ctx = oidc.ClientContext(ctx, o.http)
	info, err := (&oidc.ProviderConfig{IssuerURL: m.Issuer, JWKSURL: m.JWKSURI, UserInfoURL: m.UserinfoEndpoint}).NewProvider(ctx).
		UserInfo(ctx, oauth2.StaticTokenSource(&oauth2.Token{AccessToken: token.Access.Reveal()}))
	var more map[string]any
	if err != nil || info.Subject != id.Subject || info.Claims(&more) != nil {
		return nil, errors.New("userinfo did not describe the ID token's subject")
	}
	if claims["email"] != nil && claims["email"] != more["email"] {
		delete(more, "email_verified") // It vouches for another address.
	}
	maps.Copy(more, claims)
	return more, nil
}

// identity reads only what the settings name. An email that the provider has not
// verified is anyone's to claim, so it is left out.
func (o *openID) identity(claims map[string]any) Identity {
	user := verify.Claims{Roles: o.cfg.RolesClaim, Groups: o.cfg.GroupsClaim}.User(claims)
	who := Identity{Name: user.Name}
	who.ID, _ = claims["sub"].(string)
	if at, ok := claims["auth_time"].(float64); ok {
		who.LoginTime = time.Unix(int64(at), 0)
		issued, _ := claims["iat"].(float64)
		who.LoginAge = time.Unix(cmp.Or(int64(issued), time.Now().Unix()), 0).Sub(who.LoginTime)
	}
	if verified := claims["email_verified"]; verified == true || verified == "true" {
		who.Email, _ = claims["email"].(string)
	}
	if who.Login = who.Email; o.cfg.LoginClaim != "" {
		who.Login, _ = claims[o.cfg.LoginClaim].(string)
	}
	if o.cfg.RolesClaim != "" {
		who.Roles = user.Roles
	}
	if o.cfg.GroupsClaim != "" {
		who.Groups = user.Groups
	}
	return who
}
