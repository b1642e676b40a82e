package mcpauth

import (
	"cmp"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/weburl"
)

// guard stands in front of one endpoint. It serves the public routes, and lets
// only requests with a good token through to next.
type guard struct {
	name     string
	config   Config
	verifier *verify.Verifier
	proofs   *dpop.Checker
	// home is the origin that the settings give the server, or nil.
	home    *url.URL
	origins resource.Origins

	next http.Handler
	// scopes lists those that next knows, for the metadata.
	scopes func() []string
}

// Protect serves next at config.Path, to callers with a good token, along with
// the RFC 9728 metadata and /healthz. next gets the caller from [User]. name is
// shown in the metadata and the log.
func Protect(name string, config Config, next http.Handler) (http.Handler, error) {
	g, err := newGuard(name, config)
	if err != nil {
		return nil, err
	}
	g.next, g.scopes = next, func() []string { return nil }
	return g, nil
}

func newGuard(name string, config Config) (*guard, error) {
	config.Path = "/" + strings.Trim(cmp.Or(config.Path, "mcp"), "/")
	config.Logger = cmp.Or(config.Logger, slog.Default()).With("server", name)
	g := &guard{name: name, config: config, origins: slices.Clone(config.AllowedOrigins)}

	audiences, home := []string{config.Audience}, cmp.Or(config.PublicURL, config.Audience)
	if g.home = weburl.ParseOrigin(home); g.home != nil {
		// A client may ask for a token by either spelling of the endpoint's URL.
		audiences = append(audiences, strings.TrimRight(home, "/")+config.Path, g.home.String()+config.Path)
		g.origins = append(g.origins, g.home.String())
	} else if config.PublicURL != "" {
		return nil, fmt.Errorf("the public URL must be an http or https origin with no path, not %q", config.PublicURL)
	}

	var err error
	g.verifier, err = verify.New(verify.Config{
		Issuer:    config.Issuer,
		Audiences: slices.Compact(audiences),
		Claims:    verify.Claims(config.Claims),
		Transport: config.Transport,
		Logger:    config.Logger,
		Introspection: verify.Introspection{
			Enabled:      config.Introspection != Introspection{},
			Endpoint:     config.Introspection.Endpoint,
			ClientID:     config.Introspection.ClientID,
			ClientSecret: config.Introspection.ClientSecret,
		},
	})
	if err != nil {
		return nil, err
	}
	g.proofs = dpop.NewChecker(dpop.Config{RequireNonce: config.DPoP.Nonce, NonceKey: config.DPoP.NonceKey, Replays: config.DPoP.FirstUse})
	return g, nil
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// A trailing slash is served, not redirected: clients drop the body or the
	// token on a redirect.
	endpoint := strings.TrimSuffix(g.config.Path, "/")
	switch strings.TrimSuffix(r.URL.Path, "/") {
	case endpoint:
		g.serveEndpoint(w, r)
	case resource.MetadataPath, resource.MetadataPath + endpoint:
		g.metadata(r).ServeHTTP(w, r)
	case "/healthz":
		fmt.Fprintln(w, "ok")
	default:
		apierr.Write(w, r, apierr.New(apierr.NotFound, "This server answers at %s.", g.config.Path))
	}
}

func (g *guard) serveEndpoint(w http.ResponseWriter, r *http.Request) {
	if !g.origins.Allows(r) {
		apierr.Write(w, r, apierr.New(apierr.Forbidden, "This server takes no requests from pages of that origin."))
		return
	}
	if resource.CORS(w, r) {
		return
	}
	user, refused := g.authenticate(w.Header(), r)
	if refused == nil {
		refused = needs{scopes: g.config.RequiredScopes}.check("This server", user)
	}
	if refused != nil {
		g.refuse(w, r, refused)
		return
	}
	c := caller{user: user, logger: g.config.Logger, traceID: traceID(r.Header.Get("Traceparent"))}
	g.next.ServeHTTP(w, r.WithContext(c.into(r.Context())))
}

func (g *guard) metadata(r *http.Request) resource.Metadata {
	scopes := slices.Concat(g.config.RequiredScopes, g.scopes())
	slices.Sort(scopes)
	return resource.Metadata{
		Resource:             g.origin(r) + strings.TrimPrefix(r.URL.Path, resource.MetadataPath),
		Name:                 g.name,
		AuthorizationServers: []string{g.config.Issuer},
		Scopes:               slices.Compact(scopes),
		DPoPAlgorithms:       dpop.Algorithms(),
		DPoPRequired:         g.config.DPoP.Required,
	}
}

// origin returns where r was sent. The Host header is the sender's to choose,
// so it only picks among the names that the server is known to have.
func (g *guard) origin(r *http.Request) string {
	if g.home != nil && (g.config.PublicURL != "" || r.Host == g.home.Host) {
		return g.home.String()
	}
	origin := url.URL{Scheme: "http", Host: r.Host}
	if r.TLS != nil {
		origin.Scheme = "https"
	}
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); ok && r.Host != "localhost:"+strconv.Itoa(local.Port) {
		origin.Host = local.String()
	}
	return origin.String()
}
