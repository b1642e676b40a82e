package broker_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/authserver"
)

func TestTokenExchange(t *testing.T) {
	w := newWorld(t, setup{auth: broker.Auth{Method: "token_exchange", Audience: ticketingAudience, ActorToken: true}})
	bob := w.signIn("bob", time.Hour)
	g := w.authorize(bob, read, write)
	expect(t, g, broker.Granted, read+" "+write, "")
	if caller := w.caller(g, w.provider.Issuer()); caller.Subject != "bob" || caller.Agent != "test_client" || g.Claims["sub"] != "bob" || g.Cached || g.ReadOnly {
		t.Errorf("the server sees %+v with %+v", caller, g)
	}
	actor := w.expectGrants("client_credentials token-exchange")[1].Get("actor_token")

	shown := fmt.Sprintf("%v %+v %#v %s", g, g, g, must(json.Marshal(g)))
	for _, secret := range []string{w.tokenOf(g), bob.Token.Reveal(), actor, "test_secret"} {
		if strings.Contains(shown, secret) {
			t.Errorf("a printed grant holds a secret: %s", shown)
		}
	}

	carol := w.signIn("carol", time.Hour)
	expect(t, w.authorize(carol, read, write), broker.Partial, read, "The identity provider refused tickets:write for carol.")
	expect(t, w.authorize(carol, write), broker.Denied, "", "The identity provider refused tickets:write for carol (invalid_scope: no_matching_policy).")
	w.expectGrants("token-exchange token-exchange")

	w.revoke(actor)
	expect(t, w.authorize(bob), broker.Granted, read, "")
	w.expectGrants("token-exchange client_credentials token-exchange")

	expect(t, w.authorize(w.signIn("bob", -time.Hour)), broker.Denied, "", "expired")
	expect(t, w.broker.Authorize(t.Context(), broker.Request{User: bob, Server: "other"}), broker.Denied, "", `no server named "other"`)
}

func TestAWideRefusalSettlesForTheFirstScope(t *testing.T) {
	w := newWorld(t, setup{auth: exchange, provider: func(_ *authserver.Config, r *authserver.Resource) { r.StrictScopes = true }})
	carol := w.signIn("carol", time.Hour)
	for range 2 {
		expect(t, w.authorize(carol, read, write), broker.Partial, read, "refused tickets:write for carol (invalid_scope")
	}
	if forms := w.expectGrants("token-exchange token-exchange"); forms[1].Get("scope") != read {
		t.Errorf("asked again for %q", forms[1].Get("scope"))
	}
	expect(t, w.authorize(carol, write, read), broker.Denied, "", "refused tickets:write and tickets:read")
}

func TestAUserWhoIsNotAllowedCostsNoExchange(t *testing.T) {
	w := newWorld(t, setup{auth: exchange, broker: func(cfg *broker.Config) {
		cfg.Servers["ticketing"] = broker.Server{URL: serverURL, Auth: exchange, AllowedUsers: []string{"alice"}}
	}})
	bob := w.signIn("bob", time.Hour)
	g := w.authorize(bob)
	expect(t, g, broker.Denied, "", "Deputy refused ticketing: bob is not among its allowed users.")
	if !g.ByBroker || w.broker.Allows(bob, "ticketing") || !w.broker.Allows(identity.User{Username: "alice"}, "ticketing") {
		t.Errorf("%+v", g)
	}
	w.expectGrants("")
}

func TestAnOutageIsNotARefusal(t *testing.T) {
	w := newWorld(t, setup{auth: exchange})
	bob := w.signIn("bob", time.Hour)
	w.onProvider(func(*http.Request) error { return errors.New("connection refused") })
	expect(t, w.authorize(bob, read, write), broker.Failed, "", "No credential for ticketing could be had: the identity provider is unavailable")
	if _, err := w.broker.Self(t.Context()); err == nil {
		t.Error("the agent got a user without a provider")
	}
	w.onProvider(nil)
	expect(t, w.authorize(bob, read, write), broker.Granted, read+" "+write, "")
}

func TestTheAgentsOwnFaultsAreNotRefusals(t *testing.T) {
	w := newWorld(t, setup{auth: exchange, broker: func(cfg *broker.Config) { cfg.ClientSecret = "wrong" }})
	expect(t, w.authorize(w.signIn("bob", time.Hour), read, write), broker.Failed, "", "did not accept the agent")
	w.expectGrants("token-exchange")
}

func TestClientCredentials(t *testing.T) {
	w := newWorld(t, setup{auth: broker.Auth{Method: "client_credentials", Audience: ticketingAudience}})
	expect(t, w.authorize(w.signIn("alice", time.Hour), read, write), broker.Granted, read+" "+write, "")

	bob := w.signIn("bob", time.Hour)
	g := w.authorize(bob, read, write)
	expect(t, g, broker.Partial, read, "Deputy refused tickets:write for bob")
	if caller := w.caller(g, w.provider.Issuer()); caller.Subject != "test_client" || !slices.Equal(caller.Scopes, []string{read}) || !g.ReadOnly {
		t.Errorf("the server sees %+v", caller)
	}
	// Neither may become a request for no scope, which is one for all.
	expect(t, w.authorize(bob, write), broker.Denied, "", "Deputy refused")
	expect(t, w.authorize(bob), broker.Granted, read, "")
	w.expectGrants("client_credentials client_credentials")
}

func TestTheAgentAsItsOwnUser(t *testing.T) {
	w := newWorld(t, setup{auth: exchange})
	self := must(w.broker.Self(t.Context()))
	if self.Username != "test_client" || !self.HasRole("admin") || !slices.Equal(self.Organizations, []string{"msi", "eng"}) {
		t.Errorf("%+v", self)
	}
	must(w.broker.Self(t.Context()))
	g := w.authorize(self, read, write)
	expect(t, g, broker.Granted, read+" "+write, "")
	if caller := w.caller(g, w.provider.Issuer()); caller.Subject != "test_client" {
		t.Errorf("the server sees %+v", caller)
	}
	w.expectGrants("client_credentials client_credentials")

	expect(t, w.authorize(w.signIn("test_client", time.Hour), write), broker.Denied, "", "no_matching_policy")
	expect(t, w.authorize(identity.User{Issuer: self.Issuer, Subject: "bob"}), broker.Failed, "", "needs a user who has signed in")
	w.expectGrants("token-exchange")
}
