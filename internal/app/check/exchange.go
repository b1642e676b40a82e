package check

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/orchestrator"
)

// remedies know providers' answers to an exchange by their words. In mend, SERVER
// stands for the server's settings. The first that matches counts.
var remedies = []struct {
	words  string
	status status
	mend   string
}{
	{"invalid_target", statusFail, "Set SERVER.auth.audience or resource to a name that the provider knows and lets this client ask for."},
	{"Audience not found", statusFail, "Set SERVER.auth.audience to the server's client id in Keycloak."},
	{"token exchange is not enabled", statusFail, "In Keycloak, turn on Standard token exchange in the client's settings."},
	{"Invalid scopes", statusFail, "Check SERVER.scopes. In Keycloak, each must be an optional client scope of Deputy's client."},
	{"not within the token audience", statusFail, "In Keycloak, give the client that the token came from an Audience mapper for Deputy's client."},
	{"Requested audience not available", statusNote, "In Keycloak, this user has none of the server's client roles."},
	{"AADSTS500011", statusFail, "Set SERVER.auth.audience to the application ID URI of the server's app registration."},
	{"AADSTS65001", statusFail, "In Entra, give Deputy delegated permissions for SERVER.scopes, with admin consent."},
	{"interaction_required", statusNote, "In Entra, apply the server's Conditional Access policy to Deputy too, so that it is met at sign-in."},
	{"did not accept the agent", statusFail, "Check SERVER.auth's client and its credentials, or else identity's, and that the provider allows it this grant."},
}

func (v serverCheck) remedy(grant broker.Grant) (finding, bool) {
	for _, r := range remedies {
		if strings.Contains(grant.Reason, r.words) {
			return finding{r.status, grant.Reason, strings.ReplaceAll(r.mend, "SERVER", v.path)}, true
		}
	}
	return finding{}, false
}

func (v serverCheck) explainGrant(ctx context.Context, grant broker.Grant) finding {
	if v.user == nil && grant.Method == "token_exchange" && grant.ErrorCode != "invalid_target" {
		return v.tryMadeUpToken(ctx, note("the agent has no token of its own for it, and needs none to act for users", withAUser))
	}
	known, found := v.remedy(grant)
	switch {
	case found:
		return known
	case grant.SignInEnded:
		return fail(grant.Reason, "Try again with a new token. If that is rejected too, the provider does not take this client's tokens for an exchange.")
	case v.user != nil && grant.Outcome == broker.Denied:
		return note(grant.Reason, "If this user should have access, check "+v.path+".scopes and allowed_users, and the provider's policy.")
	}
	return fail(grant.Reason, "Check "+v.path+".auth, and the client's grants at the provider.")
}

// tryMadeUpToken finds the faults that a provider reports before it looks at the
// user's token. If it reports none, the result is otherwise.
func (v serverCheck) tryMadeUpToken(ctx context.Context, otherwise finding) finding {
	access := v.Access
	access.AllowedUsers = nil
	b, err := v.newBroker(access)
	if err != nil {
		return otherwise
	}
	defer b.Close()
	nobody := identity.User{Issuer: v.cfg.Identity.Issuer, Subject: "a made-up user", Token: identity.Secret(rand.Text())}
	grant := b.Authorize(ctx, broker.Request{User: nobody, Server: v.name})
	// The provider's own line reports a fault in identity's credentials.
	reported := access.Auth.ClientID == "" && strings.Contains(grant.Reason, "did not accept the agent") && !strings.Contains(grant.Reason, "Audience not found")
	if known, found := v.remedy(grant); found && known.status == statusFail && !reported {
		return known
	}
	return otherwise
}

// serverRoles shows the roles by which Deputy will offer the server's tools.
func (v serverCheck) serverRoles(tools []orchestrator.Tool, grant broker.Grant) []finding {
	path := v.Access.RolesClaim
	switch {
	case v.user == nil || grant.Claims == nil:
		return nil
	case path != "" && verify.Lookup(grant.Claims, path) == nil:
		return []finding{fail(fmt.Sprintf("its token has no claim %s", path), "Set "+v.path+".roles_claim to where the server reads roles."+suggest(grant.Claims, "role"))}
	case path != "":
		return []finding{ok("it sees the roles %v", grant.Roles())}
	case grant.Claims["roles"] == nil && slices.ContainsFunc(tools, func(tool orchestrator.Tool) bool { return len(tool.Roles) > 0 }):
		return []finding{note("its tools need roles, and its token has no roles claim", "Set the server and "+v.path+".roles_claim to the same claim."+suggest(grant.Claims, "role"))}
	}
	return nil
}
