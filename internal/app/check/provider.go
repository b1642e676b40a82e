package check

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/oauth/verify"
)

func (s *checker) provider(ctx context.Context) []finding {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	id := s.cfg.Identity
	client, err := oauthclient.New(oauthclient.Config{Issuer: id.Issuer, ClientID: id.ClientID, Secret: id.ClientSecret, PrivateKeyFile: id.PrivateKeyFile})
	if err != nil {
		return []finding{fail(err, "Check identity.private_key_file.")}
	}
	metadata, err := client.Metadata(ctx)
	if err != nil {
		return []finding{fail(err, "Check identity.issuer, and that the provider is running.")}
	}
	return append([]finding{s.verification(ctx, metadata.Issuer)}, s.credentials(ctx, client)...)
}

// verification tries the way in which the chat API will verify tokens.
func (s *checker) verification(ctx context.Context, issuer string) finding {
	verifier, err := verify.New(s.cfg.Verifier())
	if err != nil {
		return fail(err, "")
	}
	if s.cfg.Identity.Introspection.Enabled {
		// A provider that answers at all calls a made-up token inactive.
		if _, err := verifier.Verify(ctx, rand.Text()); errors.Is(err, verify.ErrUnavailable) {
			return fail(err, "Check identity.introspection: its endpoint, client_id and client_secret.")
		}
		return ok("%s is up, and introspects tokens", issuer)
	}
	keys, err := verifier.CountKeys(ctx)
	if err != nil {
		return fail(err, "Tokens are verified with the keys at the provider's jwks_uri. If it has none, turn on identity.introspection.")
	}
	return ok("%s is up, with %s", issuer, count(keys, "signing key"))
}

// credentials finds out whether the provider takes the client's secret or key.
// It asks for the agent's own token first, which some settings need.
func (s *checker) credentials(ctx context.Context, client *oauthclient.Client) []finding {
	id := s.cfg.Identity
	accepted := ok("it accepts the credentials of %s", id.ClientID)
	form := url.Values{"grant_type": {"client_credentials"}, "audience": {id.Issuer}}
	if s.isEntra() {
		form.Set("scope", id.ClientID+"/.default") // Without one, Entra stops before it looks at the secret.
	}
	_, err := client.Token(ctx, form)
	refusal, answered := errors.AsType[*oauthclient.Error](err)
	switch {
	case err == nil:
		return []finding{accepted}
	case !answered || refusal.Code == "" || refusal.Status >= http.StatusInternalServerError:
		return []finding{fail(err, "The provider's token endpoint is not working.")}
	}

	// Keycloak has one error code for a wrong secret and for a grant that is turned
	// off. So redeem a made-up code, as sign-in would: a provider authenticates the
	// client before it finds the code wrong (RFC 6749, section 4.1.3).
	second := refusal
	if refusal.Code != "invalid_client" {
		_, err := client.Redeem(ctx, rand.Text(), rand.Text()+rand.Text(), s.cfg.PublicURL+"/auth/callback", url.Values{})
		if second, answered = errors.AsType[*oauthclient.Error](err); !answered {
			return []finding{fail(fmt.Sprint("it did not refuse a made-up code: ", err), "The provider's token endpoint is not working.")}
		}
	}
	switch {
	case second.Code == "invalid_client", second.Status == http.StatusUnauthorized,
		second.Code == "unauthorized_client" && strings.Contains(second.Description, "AADSTS700016"): // Entra knows no such client.
		return []finding{fail(fmt.Sprintf("it refuses the client %s (%v)", id.ClientID, second), "Check identity.client_id, and identity.client_secret or identity.private_key_file.")}
	case second.Code != "invalid_grant":
		accepted = note(fmt.Sprintf("whether it accepts the credentials of %s is not known (%v)", id.ClientID, second), "Browser sign-in needs the client to have the authorization_code grant.")
	}
	return append([]finding{accepted}, s.withoutOwnToken(refusal)...)
}

// withoutOwnToken names a setting that needs the token that the agent was refused.
func (s *checker) withoutOwnToken(refusal error) []finding {
	text := fmt.Sprintf("it gives %s no token of its own (%v)", s.cfg.Identity.ClientID, refusal)
	for _, name := range s.cfg.ServerNames() {
		if s.cfg.Servers[name].Access.Auth.ActorToken {
			return []finding{fail(text, "Allow the client the client_credentials grant, or turn off servers."+name+".auth.actor_token.")}
		}
	}
	if s.cfg.Identity.ServiceAccount {
		return []finding{note(text, "identity.service_account needs one for each server.")}
	}
	return nil
}

func (s *checker) isEntra() bool {
	return strings.Contains(s.cfg.Identity.Issuer, "//login.microsoftonline.") ||
		slices.ContainsFunc(s.cfg.ServerNames(), func(name string) bool { return s.cfg.Servers[name].Access.Auth.Method == "on_behalf_of" })
}
