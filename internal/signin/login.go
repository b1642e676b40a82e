package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"example.com/deputy/internal/oauthclient"
)

// Device describes a sign-in by the device flow (RFC 8628).
type Device struct {
	// URL is the chat API's.
	URL    string
	Client string
	Scopes []string
	// Show tells the user where to go and which code to expect.
	Show func(page, code string)
}

// Login waits for the user to approve in a browser, and saves the sign-in.
func (s Store) Login(ctx context.Context, d Device) error {
	login := saved{URL: d.URL, Client: cmp.Or(d.Client, DefaultClient)}
	if err := login.discover(ctx); err != nil {
		return fmt.Errorf("ask %s how to sign in: %w", d.URL, err)
	}
	flow, err := login.deviceFlow(ctx, d.Scopes)
	if err != nil {
		return err
	}
	ctx = context.WithValue(ctx, oauth2.HTTPClient, web)
	var options []oauth2.AuthCodeOption
	if u, err := url.Parse(login.Resource); err == nil && strings.HasPrefix(u.Scheme, "http") {
		options = append(options, oauth2.SetAuthURLParam("resource", login.Resource))
	}
	request, err := flow.DeviceAuth(ctx, options...)
	if err != nil {
		return explain(err)
	}
	d.Show(plain(cmp.Or(request.VerificationURIComplete, request.VerificationURI)), plain(request.UserCode))
	token, err := flow.DeviceAccessToken(ctx, request, options...)
	if err != nil {
		return explain(err)
	}
	login.Access, login.Refresh, login.Expiry = token.AccessToken, token.RefreshToken, token.Expiry
	return s.write(login)
}

// discover reads the chat API's issuer and audience.
func (l *saved) discover(ctx context.Context) error {
	resp, err := get(ctx, strings.TrimRight(l.URL, "/")+"/app.json")
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	var app struct{ Issuer, Audience string }
	if resp.StatusCode != http.StatusOK || json.NewDecoder(io.LimitReader(resp.Body, maxReply)).Decode(&app) != nil || app.Issuer == "" {
		return fmt.Errorf("it answered %d, and not as Deputy's chat API does", resp.StatusCode)
	}
	l.Issuer, l.Resource = app.Issuer, app.Audience
	return nil
}

func (l *saved) client() (*oauthclient.Client, error) {
	return oauthclient.New(oauthclient.Config{Issuer: l.Issuer, ClientID: l.Client})
}

func (l *saved) deviceFlow(ctx context.Context, scopes []string) (*oauth2.Config, error) {
	client, err := l.client()
	if err != nil {
		return nil, err
	}
	provider, err := client.Metadata(ctx)
	if err != nil {
		return nil, err
	}
	if provider.DeviceEndpoint == "" {
		return nil, fmt.Errorf("the identity provider %s has no device flow", plain(l.Issuer))
	}
	return &oauth2.Config{ClientID: l.Client, Scopes: scopes, Endpoint: oauth2.Endpoint{
		DeviceAuthURL: provider.DeviceEndpoint, TokenURL: provider.TokenEndpoint, AuthStyle: oauth2.AuthStyleInParams,
	}}, nil
}

// explain rewords x/oauth2's errors, which can quote a whole reply.
func explain(err error) error {
	refused, ok := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case errors.Is(err, context.DeadlineExceeded), ok && refused.ErrorCode == "expired_token":
		return errors.New("the sign-in was not approved in time: run `deputy login` again")
	case !ok:
		return err
	case refused.ErrorCode == "":
		return fmt.Errorf("the identity provider answered %d", refused.Response.StatusCode)
	}
	return fmt.Errorf("the identity provider refused: %s: %s", plain(refused.ErrorCode), plain(refused.ErrorDescription))
}

// refresh replaces the tokens. A provider that does not rotate sends no new
// refresh token, and the old one stays.
func (l *saved) refresh(ctx context.Context) error {
	if l.Refresh == "" {
		return ErrSignedOut
	}
	client, err := l.client()
	if err != nil {
		return err
	}
	token, err := client.Token(ctx, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {l.Refresh}})
	if refused, ok := errors.AsType[*oauthclient.Error](err); ok && refused.Refused() {
		return fmt.Errorf("%w (%w)", ErrSignedOut, refused)
	} else if err != nil {
		return fmt.Errorf("refresh the sign-in: %w", err)
	}
	l.Access, l.Refresh, l.Expiry = token.Access.Reveal(), cmp.Or(token.Refresh.Reveal(), l.Refresh), time.Now().Add(token.Lifetime)
	return nil
}
