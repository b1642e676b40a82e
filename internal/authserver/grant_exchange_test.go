package authserver

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"
)

func TestExchange(t *testing.T) {
	p := helpdesk(t, `
clients:
  org-server: {secret: x, grants: [token_exchange, client_credentials], serves: [org], resources: [ticketing]}
resources:
  strict:
    audience: api://strict
    strict_scopes: true
    token_ttl: 90s
    allowed_users: [alice, Bob]
    policies:
      - {users: ["*"], scopes: [read]}
      - {roles: [user], clients: [test_client], scopes: [write]}
      - {roles: [admin], clients: [nobody], scopes: [write]}
      - {roles: [], scopes: [erase]}
`)
	tokens := map[string]string{}
	for _, user := range []string{"alice", "bob", "carol"} {
		tokens[user] = p.signIn(user, nil).token()
	}
	orgServer := params{"client_id": "org-server", "client_secret": "x"}
	actorOf := func(p *provider, client params) string {
		return p.post("/token", client.with(params{"grant_type": grantClient, "audience": p.url})).token()
	}

	t.Run("granted is requested and allowed", func(t *testing.T) {
		for _, c := range []struct{ user, audience, asked, want string }{
			{"alice", org, "", "org:read org:write"},
			{"bob", org, "", "org:read"},
			{"bob", ticketing, "tickets:write", "tickets:write"},
			{"carol", ticketing, "tickets:read tickets:write other", "tickets:read"},
			{"carol", ticketing, "tickets:write", ""},
			{"bob", "api://strict", "", "read write"},
			{"alice", "api://strict", "", "read"},
			{"alice", "api://strict", "read write", ""},
		} {
			r := p.in(t).swap(tokens[c.user], c.audience, params{"scope": c.asked})
			if c.want == "" {
				has(t, r.fields, `{"error": "invalid_scope", "error_description": "no_matching_policy"}`)
				continue
			}
			has(t, r.fields, `{"scope": "`+c.want+`", "issued_token_type": "`+typeAccess+`", "refresh_token": null}`)
			says(t, r.token(), `{"sub": "`+c.user+`", "aud": "`+c.audience+`", "scope": "`+c.want+`", "client_id": "test_client"}`)
		}
		p.in(t).swap(tokens["carol"], "api://strict", nil).refused(accessDenied, "carol is not among")
		has(t, p.in(t).swap(tokens["bob"], "strict", nil).fields, `{"expires_in": 90}`)
		says(t, p.in(t).swap(tokens["bob"], "", params{"resource": org + "/mcp"}).token(), `{"aud": "`+org+`/mcp"}`)
	})

	t.Run("actors nest", func(t *testing.T) {
		p := p.in(t)
		says(t, p.swap(p.browserSignIn("bob").token(), org, nil).token(), `{"act": {"sub": "test_client"}}`)
		first := p.swap(tokens["bob"], org, params{"actor_token": actorOf(p, chatAgent), "actor_token_type": typeJWT}).token()
		says(t, p.swap(first, ticketing, orgServer).token(),
			`{"sub": "bob", "act": {"sub": "org-server", "act": {"sub": "test_client", "act": {"sub": "deputy-cli"}}}}`)
	})

	t.Run("refusals", func(t *testing.T) {
		p := p.in(t)
		bob := strings.Split(tokens["bob"], ".")
		forged := bob[0] + "." + strings.Split(tokens["alice"], ".")[1] + "." + bob[2]
		unsigned := base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none","typ":"at+jwt"}`)) + "." + bob[1] + "."
		id := p.browserSignIn("bob").text("id_token")
		for _, c := range []struct {
			changes     params
			code, cause string
		}{
			{params{"client_secret": "wrong"}, invalidClient, "credentials"},
			{params{"client_secret": ""}, invalidClient, "credentials"},
			{params{"client_id": "deputy-cli", "client_secret": ""}, unauthorizedClient, "grant type"},
			{orgServer, invalidRequest, "not addressed"},
			{params{"subject_token": p.swap(tokens["bob"], org, nil).token()}, invalidRequest, "not addressed"},
			{params{"subject_token": actorOf(p, chatAgent)}, invalidRequest, "not addressed"},
			{params{"subject_token": forged}, invalidRequest, "not signed"},
			{params{"subject_token": unsigned}, invalidRequest, "not a token"},
			{params{"subject_token": id}, invalidRequest, "typ"},
			{params{"subject_token": id, "subject_token_type": typeID}, invalidRequest, "subject_token_type"},
			{params{"subject_token": ""}, invalidRequest, "required"},
			{params{"actor_token": actorOf(p, orgServer), "actor_token_type": typeAccess}, invalidRequest, "own token"},
			{params{"actor_token": tokens["alice"], "actor_token_type": typeAccess}, invalidRequest, "own token"},
			{params{"requested_token_type": "urn:ietf:params:oauth:token-type:refresh_token"}, invalidRequest, "requested_token_type"},
			{params{"audience": ""}, invalidTarget, "required"},
			{params{"audience": "https://elsewhere.example"}, invalidTarget, "not a resource"},
			{params{"resource": org}, invalidTarget, "one resource"},
			{params{"subject_token": p.signIn("bob", params{"client_id": "cursor"}).token(), "audience": chatAPI}, invalidTarget, "serves chat"},
			{params{"grant_type": "password"}, unsupportedGrant, "password"},
		} {
			p.swap(tokens["bob"], ticketing, c.changes).refused(c.code, c.cause)
		}
	})

	t.Run("events say what was decided, and hold no token", func(t *testing.T) {
		p := p.in(t)
		issued := p.swap(tokens["carol"], ticketing, params{"scope": "tickets:read tickets:write"}).token()
		p.swap(tokens["carol"], ticketing, params{"scope": "<script>"})
		var list struct{ Events []map[string]any }
		all := p.get("/events").body
		if err := json.Unmarshal([]byte(all), &list); err != nil {
			t.Fatal(err)
		}
		has(t, list.Events[0], `{"outcome": "denied", "user": "carol", "granted": [], "reason": "no_matching_policy"}`)
		has(t, list.Events[1], `{"outcome": "partial", "grant": "token_exchange", "agent": "test_client", "resource": "ticketing",
			"requested": ["tickets:read", "tickets:write"], "granted": ["tickets:read"], "reason": "no_matching_policy for tickets:write"}`)
		page := p.get("/events?user=carol&outcome=denied", "Accept", "text/html,*/*").shows(http.StatusOK, "<script>")
		if strings.Contains(page.body, "<script>") || strings.Contains(page.body, "alice") {
			t.Errorf("the page has markup or another user: %s", page.body)
		}
		for _, secret := range []string{issued, tokens["carol"], "test_secret", verifier} {
			if strings.Contains(all+p.logs.String(), secret) {
				t.Errorf("%.20s is in the events or the log", secret)
			}
		}
	})

	t.Run("an expired token", func(t *testing.T) {
		p.wait(10 * time.Minute)
		p.in(t).swap(tokens["bob"], ticketing, nil).refused(invalidRequest, "expired")
	})
}

func TestClientCredentials(t *testing.T) {
	p := helpdesk(t, "")
	ask := func(changes params) reply {
		return p.post("/token", chatAgent.with(params{"grant_type": grantClient}).with(changes))
	}
	const self = `"sub": "test_client", "roles": ["admin"], "organizations": ["msi", "eng"]`
	says(t, ask(params{"audience": ticketing}).token(),
		`{`+self+`, "aud": ["`+ticketing+`", "`+org+`"], "scope": "tickets:read tickets:write org:read org:write"}`)
	says(t, ask(params{"audience": org, "scope": "org:read"}).token(), `{"aud": ["`+org+`", "`+ticketing+`"], "scope": "org:read"}`)
	says(t, ask(params{"audience": p.url + "/"}).token(), `{"sub": "test_client", "aud": "`+p.url+`", "roles": [], "scope": null}`)
	says(t, p.swap(ask(params{"audience": chatAPI}).token(), org, nil).token(), `{`+self+`, "aud": "`+org+`"}`)
	ask(params{"client_id": "cursor", "client_secret": ""}).refused(unauthorizedClient, "")
}
