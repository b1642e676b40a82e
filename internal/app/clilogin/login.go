package clilogin

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"golang.org/x/oauth2"

	"example.com/deputy/identity"
	"example.com/deputy/internal/oauth/oauthclient"
	"example.com/deputy/internal/platform/printable"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/internal/platform/weburl"
)

// Device describes a sign-in by the device flow (RFC 8628).
type Device struct {
	// URL is the chat API's, and Issuer and Audience are what it takes in a token.
	URL, Issuer, Audience string

	Client string
	Scopes []string
	// Parameters are further ones for the device authorization request, such as
	// Auth0's audience. OmitResource keeps Audience from being sent as resource.
	Parameters   map[string]string
	OmitResource bool
	// Show tells the user where to go and which code to expect.
	Show func(page, code string)
	// Accept, if set, judges the new access token before the sign-in is saved.
	Accept func(context.Context, identity.Secret) error
}

// Login waits for the user to approve in a browser, saves the sign-in, and
// revokes the one that it replaces.
func (s Store) Login(ctx context.Context, d Device) error {
	login, err := d.signIn(ctx)
	if err != nil {
		return err
	}
	if d.Accept != nil {
		if err := d.Accept(ctx, identity.Secret(login.Access)); err != nil {
			_ = login.revoke(ctx) // It is stored nowhere.
			return err
		}
	}
	return s.withFile(ctx, d.URL, func(path string) error {
		old, _ := s.read(d.URL) // There may be none.
		if err := login.write(path); err != nil || login.sharesGrant(ctx, old) {
			return err
		}
		if err := old.revoke(ctx); err != nil {
			return fmt.Errorf("%w: %w", ErrNotRevoked, err)
		}
		return nil
	})
}

// Token is [Store.Login] for one use: it saves nothing, and asks for no
// refresh token that would outlive it.
func (d Device) Token(ctx context.Context) (identity.Secret, error) {
	d.Scopes = sets.Without(d.Scopes, []string{"offline_access"})
	login, err := d.signIn(ctx)
	return identity.Secret(login.Access), err
}

func (d Device) signIn(ctx context.Context) (saved, error) {
	login := saved{URL: d.URL, Issuer: d.Issuer, Resource: d.Audience, Scopes: d.Scopes, Client: cmp.Or(d.Client, DefaultClient)}
	provider, err := login.client().Metadata(ctx)
	if err != nil {
		return saved{}, err
	}
	if provider.DeviceEndpoint == "" {
		return saved{}, fmt.Errorf("the identity provider %s has no device flow", printable.Line(d.Issuer))
	}
	flow := oauth2.Config{ClientID: login.Client, Scopes: d.Scopes, Endpoint: oauth2.Endpoint{
		DeviceAuthURL: provider.DeviceEndpoint, TokenURL: provider.TokenEndpoint, AuthStyle: oauth2.AuthStyleInParams,
	}}
	ctx = context.WithValue(ctx, oauth2.HTTPClient, web)
	var resource, parameters []oauth2.AuthCodeOption
	if weburl.Parse(login.Resource) != nil && !d.OmitResource {
		resource = append(resource, oauth2.SetAuthURLParam("resource", login.Resource))
	}
	for name, value := range d.Parameters {
		parameters = append(parameters, oauth2.SetAuthURLParam(name, value))
	}
	request, err := flow.DeviceAuth(ctx, append(parameters, resource...)...)
	if err != nil {
		return saved{}, login.explain(err)
	}
	d.Show(printable.Line(cmp.Or(request.VerificationURIComplete, request.VerificationURI)), printable.Line(request.UserCode))
	flow.Scopes = nil // x/oauth2 would repeat them, where RFC 8628 has none.
	token, err := flow.DeviceAccessToken(ctx, request, resource...)
	if err != nil {
		return saved{}, login.explain(err)
	}
	login.Access, login.Refresh, login.Expiry = token.AccessToken, token.RefreshToken, token.Expiry
	return login, nil
}

func (l *saved) client() *oauthclient.Client { return oauthclient.Public(l.Issuer, l.Client) }

// explain rewords x/oauth2's errors, which can quote a whole reply.
func (l *saved) explain(err error) error {
	refused, ok := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case errors.Is(err, context.DeadlineExceeded), ok && refused.ErrorCode == "expired_token":
		return errors.New("the sign-in was not approved in time: run `deputy login` again")
	case !ok:
		return err
	case refused.ErrorCode == "":
		return fmt.Errorf("the identity provider answered %d", refused.Response.StatusCode)
	case refused.ErrorCode == "invalid_client" || refused.ErrorCode == "unauthorized_client":
		return fmt.Errorf("the identity provider refused the client %s (%s): it must be a public client there, with the device flow turned on; --client names another",
			printable.Line(l.Client), printable.Line(cmp.Or(refused.ErrorDescription, refused.ErrorCode)))
	}
	return fmt.Errorf("the identity provider refused: %s: %s", printable.Line(refused.ErrorCode), printable.Line(refused.ErrorDescription))
}
