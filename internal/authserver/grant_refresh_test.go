package authserver

import (
	"testing"
	"time"
)

func TestRefresh(t *testing.T) {
	p := helpdesk(t, "")

	t.Run("reuse after the grace ends the family", func(t *testing.T) {
		p := p.in(t)
		first, bystander := p.signIn("bob", nil), p.signIn("bob", nil)
		second := p.renew(first, nil).ok()
		p.wait(10 * time.Second)
		p.renew(first, nil).refused(invalidGrant, "used before")
		p.renew(second, nil).refused(invalidGrant, "revoked")
		if p.active(second.token()) {
			t.Error("the family's access token is still active")
		}
		p.renew(bystander, nil).ok()
	})

	t.Run("a token two generations old has no grace", func(t *testing.T) {
		p := p.in(t)
		first := p.signIn("bob", nil)
		third := p.renew(p.renew(first, nil).ok(), nil).ok()
		p.renew(first, nil).refused(invalidGrant, "used before")
		p.renew(third, nil).refused(invalidGrant, "revoked")
	})

	t.Run("a refusal does not spend the token", func(t *testing.T) {
		p := p.in(t)
		tokens := p.signIn("carol", params{"resource": ticketing, "scope": "tickets:read tickets:write"})
		p.renew(tokens, params{"client_id": "cursor"}).refused(invalidGrant, "another client")
		p.renew(tokens, params{"scope": "org:read"}).refused(invalidScope, "org:read")
		p.renew(tokens, params{"scope": "tickets:write"}).refused(invalidScope, noMatchingPolicy)
		p.renew(tokens, params{"refresh_token": tokens.token()}).refused(invalidGrant, "unknown")
		p.wait(time.Minute)
		has(t, p.renew(tokens, params{"scope": "tickets:read tickets:write"}).fields, `{"scope": "tickets:read"}`)
	})

	t.Run("a narrower token leaves the sign-in whole", func(t *testing.T) {
		p := p.in(t)
		narrow := p.renew(p.signIn("bob", params{"resource": gateway}), params{"scope": "mcp:read"})
		says(t, narrow.token(), `{"scope": "mcp:read"}`)
		says(t, p.renew(narrow, nil).token(), `{"scope": "mcp:read mcp:write"}`)
	})

	t.Run("it follows today's settings", func(t *testing.T) {
		p := p.in(t)
		bob, alice, carol := p.signIn("bob", params{"resource": ticketing}), p.signIn("alice", nil), p.signIn("carol", params{"resource": ticketing})
		later := p.replica(func(c *Config) {
			c.Users = map[string]User{"bob": {Roles: []string{"viewer"}}, "carol": {Roles: []string{"admin"}}}
		})
		says(t, later.renew(bob, nil).token(), `{"roles": ["viewer"], "scope": "tickets:read"}`)
		says(t, later.renew(carol, nil).token(), `{"roles": ["admin"], "scope": "tickets:read"}`) // No more than she consented to.
		later.renew(alice, nil).refused(invalidGrant, "no account")
	})

	t.Run("a shorter lifetime holds for earlier sign-ins, and a longer one revives none", func(t *testing.T) {
		lasting := func(p *provider, lifetime time.Duration) *provider {
			return p.replica(func(c *Config) { c.Lifetimes.RefreshToken = lifetime })
		}
		p := helpdesk(t, "")
		short, long := lasting(p, time.Hour), lasting(p, 48*time.Hour)
		begunLong, begunShort := long.signIn("bob", nil), short.signIn("bob", nil)
		short.wait(59 * time.Minute)
		begunLong = short.renew(begunLong, nil).ok()
		short.wait(time.Minute)
		short.renew(begunLong, nil).refused(invalidGrant, "expired")
		long.wait(time.Hour)
		long.renew(begunShort, nil).refused(invalidGrant, "expired")
	})

	t.Run("it brings a new ID token, and lasts a year", func(t *testing.T) {
		p := p.in(t)
		tokens := p.browserSignIn("bob")
		p.wait(364 * 24 * time.Hour)
		tokens = p.renew(tokens, chatAgent).ok()
		says(t, tokens.text("id_token"), `{"sub": "bob", "nonce": null}`)
		p.wait(24 * time.Hour)
		p.renew(tokens, chatAgent).refused(invalidGrant, "expired")
	})
}
