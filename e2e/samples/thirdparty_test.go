package samples_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"example.com/deputy/internal/authserver/authservertest"
	"example.com/deputy/mcpauth"
	"example.com/deputy/mcpauth/mcpauthtest"
	"example.com/deputy/samples/thirdparty"
)

func TestSecondExchange(t *testing.T) {
	chain := []string{"utility", "test_client", "deputy-cli"}
	for _, opaque := range []bool{false, true} {
		t.Run(fmt.Sprint("opaque=", opaque), func(t *testing.T) {
			config := authservertest.Demo(t, "thirdparty")
			resource := config.Resources["utility"]
			resource.Opaque = opaque
			config.Resources["utility"] = resource
			issuer := authservertest.Start(t, config).Issuer()
			utility, api := startThirdParty(t, issuer)

			for _, user := range []string{"alice", "bob", "carol"} {
				token := grant(t, issuer, url.Values{
					"grant_type":         {"urn:ietf:params:oauth:grant-type:token-exchange"},
					"subject_token_type": {"urn:ietf:params:oauth:token-type:access_token"},
					"subject_token":      {signIn(t, issuer, user, "")},
					"audience":           {"utility"},
				})
				if strings.Contains(token, ".") == opaque {
					t.Fatal("the token is of the wrong kind for this test")
				}
				mcpauthtest.Call(utility, token, "get_current_time", "").Want(t, ok)
				mcpauthtest.Call(utility, token, "calculate_square", `{"number": 7}`).Want(t, ok)
				mcpauthtest.Call(api, token, "", "").Want(t, mcpauthtest.InvalidToken)

				for range 2 { // The second call has a cached token, and needs a new proof.
					seen := mcpauthtest.Decode[struct {
						Username       string
						Actors, Scopes []string
						Type           string `json:"token_type"`
					}](t, mcpauthtest.Call(utility, token, "call_third_party_api", ""))
					if seen.Username != user || seen.Type != "DPoP" || !slices.Equal(seen.Actors, chain) || !slices.Equal(seen.Scopes, []string{"api:read"}) {
						t.Errorf("the API took %s for %+v", user, seen)
					}
				}

				response, err := http.PostForm(issuer+"/revoke", url.Values{"token": {token}, "client_id": {"test_client"}, "client_secret": {"test_secret"}})
				if err != nil {
					t.Fatal(err)
				}
				response.Body.Close()
				mcpauthtest.Call(utility, token, "call_third_party_api", "").Want(t, mcpauthtest.InvalidToken)
			}
		})
	}
}

func startThirdParty(t *testing.T, issuer string) (utility, api string) {
	const apiAudience = "http://127.0.0.1:9004"
	handler, err := thirdparty.NewAPI(mcpauth.Config{Issuer: issuer, Audience: apiAudience})
	if err != nil {
		t.Fatal(err)
	}
	api = mcpauthtest.Serve(t, handler)
	server, err := thirdparty.NewUtility(thirdparty.Config{
		Auth:     mcpauth.Config{Issuer: issuer, Audience: "http://127.0.0.1:9003"},
		ClientID: "utility", ClientSecret: "utility_secret",
		APIURL: api, APIAudience: apiAudience,
	})
	return serve(t, server, err) + "/mcp", api + "/whoami"
}
