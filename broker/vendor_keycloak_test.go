package broker_test

import (
	"net/http"
	"testing"

	"github.com/jarcoal/httpmock"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
)

// The wire format is that of Keycloak's guide to standard token exchange. The
// errors are those of its StandardTokenExchangeProvider.
func TestKeycloak(t *testing.T) {
	const issuer = "https://keycloak.example.com/realms/acme"
	const tokenURL = issuer + "/protocol/openid-connect/token"
	v := newVendor(t, "keycloak", map[string]string{"KEYCLOAK_HOST": "keycloak.example.com", "KEYCLOAK_REALM": "acme", "KEYCLOAK_CLIENT_SECRET": "secret"})
	v.publish(issuer, issuer+"/.well-known/openid-configuration", tokenURL)
	user := v.signIn(
		object{
			"iss": issuer, "aud": []string{"deputy", "account"}, "azp": "deputy", "typ": "Bearer", "sub": "5f1c", "preferred_username": "carol",
			"scope": "openid profile", "realm_access": object{"roles": []string{"viewer"}}, "organization": []string{"eng"},
		},
		identity.User{Subject: "5f1c", Username: "carol", ClientID: "deputy", Roles: []string{"viewer"}, Organizations: []string{"eng"}, Scopes: []string{"openid", "profile"}},
	)
	// Keycloak adds the default scopes, and drops in silence those whose roles the user lacks.
	v.mock.RegisterResponder("POST", tokenURL, func(r *http.Request) (*http.Response, error) {
		v.expectSecret(r, "deputy", "secret")
		v.expect(r, map[string]string{
			"grant_type": tokenExchange, "subject_token": user.Token.Reveal(), "subject_token_type": accessToken,
			"requested_token_type": accessToken, "audience": "ticketing", "scope": "*",
		})
		scope := "profile " + read
		if r.FormValue("scope") == write {
			scope = "profile"
		}
		return httpmock.NewJsonResponse(200, object{
			"access_token": v.sign(object{"aud": "ticketing", "azp": "deputy", "scope": scope}), "scope": scope,
			"expires_in": 300, "token_type": "Bearer", "issued_token_type": accessToken, "refresh_expires_in": 0, "not-before-policy": 0,
		})
	})
	expect(t, v.authorize(user, read), broker.Granted, "profile "+read, "")
	expect(t, v.authorize(user, read, write), broker.Partial, "profile "+read, "The identity provider refused tickets:write for carol.")
	expect(t, v.authorize(user, write), broker.Denied, "", "The identity provider refused tickets:write for carol.")

	v.expectErrors(tokenURL, user,
		errorCase{400, oauthError("invalid_request", "Requested audience not available: ticketing"), broker.Denied, "Requested audience not available"},
		errorCase{400, oauthError("invalid_scope", "Invalid scopes: tickets:read"), broker.Denied, "Invalid scopes"},
		errorCase{400, oauthError("invalid_client", "Public client is not allowed to exchange token"), broker.Failed, "did not accept the agent"},
	)
}
