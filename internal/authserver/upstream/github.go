package upstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"golang.org/x/oauth2"

	"example.com/deputy/internal/oauth/discovery"
)

// gitHub is plain OAuth, with no ID token: the user comes from the REST API.
type gitHub struct {
	cfg   Config
	api   string
	oauth oauth2.Config
	http  *http.Client
}

func newGitHub(cfg Config, redirectURI string, client *http.Client) *gitHub {
	site := cfg.Directory()
	api := site + "/api/v3" // GitHub Enterprise Server
	if site == gitHubSite {
		api = "https://api.github.com"
	}
	return &gitHub{cfg: cfg, api: strings.TrimRight(cmp.Or(cfg.APIURL, api), "/"), http: client, oauth: oauth2.Config{
		ClientID:     cfg.ClientID,
		ClientSecret: cfg.ClientSecret.Reveal(),
		RedirectURL:  redirectURI,
		Scopes:       cfg.Scopes,
		Endpoint: oauth2.Endpoint{
			AuthURL:   site + "/login/oauth/authorize",
			TokenURL:  site + "/login/oauth/access_token",
			AuthStyle: oauth2.AuthStyleInParams,
		},
	}}
}

func (g *gitHub) URL(_ context.Context, a Attempt) (string, error) {
	if a.MaxAge != nil {
		return "", ErrNoLoginTime
	}
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(a.Verifier.Reveal())}
	if len(a.interrupts()) > 0 {
		options = append(options, oauth2.SetAuthURLParam("prompt", "select_account")) // The only one that GitHub has.
	}
	return g.oauth.AuthCodeURL(a.State, options...), nil
}

func (g *gitHub) Identify(ctx context.Context, a Attempt, reply url.Values) (Identity, error) {
	if iss := reply.Get("iss"); iss != "" && !strings.HasPrefix(iss+"/", g.cfg.Directory()+"/") {
		return Identity{}, errOtherIssuer
	}
	// GitHub refuses a code with status 200 and an error in the body, which
	// x/oauth2 knows. Its error can quote that body, so only the code is kept.
	token, err := g.oauth.Exchange(context.WithValue(ctx, oauth2.HTTPClient, g.http), reply.Get("code"), oauth2.VerifierOption(a.Verifier.Reveal()))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return Identity{}, fmt.Errorf("GitHub refused the code: %s", cmp.Or(refused.ErrorCode, refused.Response.Status))
	} else if err != nil {
		return Identity{}, fmt.Errorf("redeem the code at GitHub: %w", err)
	}
	who, err := g.user(ctx, token.AccessToken)
	if err != nil {
		return Identity{}, fmt.Errorf("read the user at GitHub: %w", err)
	}
	return g.cfg.finish(who), nil
}

func (g *gitHub) user(ctx context.Context, token string) (Identity, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, g.api+"/user", nil)
	if err != nil {
		return Identity{}, err
	}
	req.Header.Set("Authorization", "Bearer "+token)
	var user struct {
		ID                 int64
		Login, Name, Email string
	}
	if err := discovery.Do(g.http, req, &user); err != nil || user.ID <= 0 {
		return Identity{}, cmp.Or(err, errors.New("the API answered with no user"))
	}
	return Identity{ID: strconv.FormatInt(user.ID, 10), Login: user.Login, Name: user.Name, Email: user.Email}, nil
}
