package mcpauth_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"example.com/deputy/mcpauth"
	"example.com/deputy/mcpauth/mcpauthtest"
)

const wellKnown = "/.well-known/oauth-protected-resource"

func TestBadTokensAreChallenged(t *testing.T) {
	f := start(t)
	pointer := `resource_metadata="` + f.origin + wellKnown + `/mcp"`
	if got := f.post(t, listTools).want(t, http.StatusUnauthorized).header.Get("WWW-Authenticate"); got != "Bearer "+pointer {
		t.Errorf("with no token the challenge is %s", got)
	}
	send(t, http.MethodPost, f.url+"?access_token="+idp.Token(admin), listTools).want(t, http.StatusUnauthorized)

	for cause, header := range map[string]string{
		"not a JWT":               "Authorization: Bearer nonsense",
		`"error":"token_expired"`: bearer(mcpauthtest.User{TTL: -time.Second}),
		"its audience is not":     bearer(mcpauthtest.User{Audience: "api://other"}),
		"not issued by":           "Authorization: Bearer " + mcpauthtest.Start(t).Token(admin),
	} {
		f.post(t, listTools, header).want(t, http.StatusUnauthorized, `Bearer error="invalid_token"`, pointer, cause)
	}
}

func TestAudienceComesFromSettingsAlone(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.Audience = "https://tools.example" })
	for audience, status := range map[string]int{
		"https://tools.example":       http.StatusOK,
		"https://tools.example/":      http.StatusOK,
		"https://tools.example/mcp":   http.StatusOK,
		"https://tools.example/other": http.StatusUnauthorized,
		f.url:                         http.StatusUnauthorized,
	} {
		f.post(t, listTools, bearer(mcpauthtest.User{Audience: audience})).want(t, status)
	}
}

func TestProviderOutage(t *testing.T) {
	own := mcpauthtest.Start(t)
	trust := func(c *mcpauth.Config) { c.Issuer = own.Config().Issuer }
	warm, cold := start(t, trust), start(t, trust)
	asking := start(t, trust, func(c *mcpauth.Config) { c.Introspection = own.Introspection() })
	first, second := own.Token(reader), own.Token(reader)
	mcpauthtest.Call(warm.url, first, "look", "").Want(t, mcpauthtest.OK)
	mcpauthtest.Call(asking.url, first, "look", "").Want(t, mcpauthtest.OK)
	own.Close()

	mcpauthtest.Call(warm.url, second, "look", "").Want(t, mcpauthtest.OK)
	mcpauthtest.Call(asking.url, first, "look", "").Want(t, mcpauthtest.Unavailable)
	got := cold.post(t, listTools, "Authorization: Bearer "+first).want(t, http.StatusServiceUnavailable, "identity provider")
	if got.header.Get("Retry-After") == "" || got.header.Get("WWW-Authenticate") != "" {
		t.Errorf("want Retry-After and no challenge, got %v", got.header)
	}
	cold.log.want(t, "openid-configuration")
	cold.log.want(t, "cannot fetch the identity provider's keys")
}

func TestRevokedTokenFailsOnItsNextCall(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.Introspection = idp.Introspection() })
	token := idp.Token(reader)
	mcpauthtest.Call(f.url, token, "look", "").Want(t, mcpauthtest.OK)
	idp.Revoke(token)
	mcpauthtest.Call(f.url, token, "look", "").Want(t, mcpauthtest.InvalidToken)
}

func TestRequiredScopesCoverListing(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.RequiredScopes = []string{"write"} })
	f.post(t, listTools, bearer(reader)).want(t, http.StatusForbidden, `error="insufficient_scope", scope="write"`)
	f.post(t, listTools, bearer(admin)).want(t, http.StatusOK)
}

func TestClaimMapping(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.Claims.Roles = "realm_access.roles" })
	nested := admin
	nested.Roles, nested.Claims = nil, map[string]any{"realm_access": map[string]any{"roles": []string{"owner"}}}
	mcpauthtest.Call(f.url, idp.Token(nested), "wipe", "").Want(t, mcpauthtest.OK)
	mcpauthtest.Call(f.url, idp.Token(admin), "wipe", "").Want(t, mcpauthtest.Forbidden)
}

func TestMetadataNamesTheURLThatWasAsked(t *testing.T) {
	f := start(t)
	for _, path := range []string{"", "/mcp", "/mcp/"} {
		send(t, http.MethodGet, f.origin+wellKnown+path, "").want(t, http.StatusOK,
			`"resource":"`+f.origin+path+`"`, `"authorization_servers":["`+idp.Config().Issuer+`"]`, `"scopes_supported":["read","write"]`)
	}
	send(t, http.MethodGet, f.origin+wellKnown, "", "Host: chosen.example").want(t, http.StatusOK, `"resource":"`+f.origin+`"`)
	send(t, http.MethodGet, f.origin+wellKnown+"/other", "").want(t, http.StatusNotFound)
	send(t, http.MethodGet, f.origin+"/healthz", "").want(t, http.StatusOK)
}

func TestBehindAProxy(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.PublicURL = "https://tools.example/" })
	send(t, http.MethodGet, f.origin+wellKnown+"/mcp", "").want(t, http.StatusOK, `"resource":"https://tools.example/mcp"`)
	f.post(t, listTools, bearer(reader), "Host: tools.example").want(t, http.StatusOK)
	f.post(t, listTools, bearer(reader), "Host: rebound.example").want(t, http.StatusForbidden)
}

func TestPublicURLIsSpelledAsClientsDo(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.PublicURL = "https://Tools.Example:443" })
	send(t, http.MethodGet, f.origin+wellKnown+"/mcp", "").want(t, http.StatusOK, `"resource":"https://tools.example/mcp"`)
	for _, audience := range []string{"https://tools.example/mcp", "https://Tools.Example:443/mcp"} {
		f.post(t, listTools, bearer(mcpauthtest.User{Audience: audience}), "Origin: https://tools.example").want(t, http.StatusOK)
	}
}

func TestOrigins(t *testing.T) {
	f := start(t, func(c *mcpauth.Config) { c.AllowedOrigins = []string{"https://app.example"} })
	f.post(t, listTools, bearer(reader), "Origin: "+f.origin).want(t, http.StatusOK)
	foreign := f.post(t, listTools, bearer(reader), "Origin: https://other.example").want(t, http.StatusForbidden, "origin")
	if foreign.header.Get("Access-Control-Allow-Origin") != "" {
		t.Error("a foreign origin was allowed to read the reply")
	}

	const allowed = "Origin: https://app.example"
	preflight := send(t, http.MethodOptions, f.url, "", allowed,
		"Access-Control-Request-Method: POST", "Access-Control-Request-Headers: authorization").want(t, http.StatusNoContent)
	if preflight.header.Get("Access-Control-Allow-Headers") != "authorization" {
		t.Errorf("the preflight got %v", preflight.header)
	}
	challenge := f.post(t, listTools, allowed).want(t, http.StatusUnauthorized)
	if challenge.header.Get("Access-Control-Allow-Origin") != "https://app.example" ||
		!strings.Contains(challenge.header.Get("Access-Control-Expose-Headers"), "WWW-Authenticate") {
		t.Errorf("the page cannot read its challenge: %v", challenge.header)
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	const issuer = "https://idp.example"
	for cause, config := range map[string]mcpauth.Config{
		"issuer":     {Audience: "a"},
		"audience":   {Issuer: issuer, PublicURL: "https://tools.example"},
		"public URL": {Issuer: issuer, Audience: "a", PublicURL: "https://tools.example/mcp"},
		"client id":  {Issuer: issuer, Audience: "a", Introspection: mcpauth.Introspection{ClientSecret: "s"}},
	} {
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error about the %s", err, cause)
		}
	}
}
