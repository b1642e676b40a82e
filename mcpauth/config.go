package mcpauth

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"example.com/deputy/identity"
)

// Config says whose tokens a server takes. Issuer and Audience are required.
type Config struct {
	// Issuer is the URL of the identity provider. It is first contacted when a
	// token arrives, so it may start after the server.
	Issuer string
	// Audience is the server's name at the provider. A token must be addressed
	// to it, or to the URL of the server's endpoint (RFC 8707) where Audience or
	// PublicURL gives that.
	Audience string
	// PublicURL is the origin at which clients reach the server, such as
	// "https://mcp.example.com". Set it behind a proxy, unless Audience is that
	// origin. The default is the address that the request arrived at.
	PublicURL string
	// Path is that of the endpoint. The default is "/mcp".
	Path string
	// AllowedOrigins lists the web pages, by origin, that may call the server.
	// By default no other site's may.
	AllowedOrigins []string
	// RequiredScopes must all be in a token for any request, listing included.
	RequiredScopes []string

	// The zero values read the usual claims, check tokens by their signature,
	// and take both bearer and DPoP tokens.
	Claims        Claims
	Introspection Introspection
	DPoP          DPoP

	// Transport reaches the provider. The default is http.DefaultTransport.
	Transport http.RoundTripper
	// Logger defaults to slog.Default().
	Logger *slog.Logger
}

// Claims says where the provider puts the facts about a user. Each field is a
// claim's name, or a dotted path such as "realm_access.roles".
type Claims struct {
	Username      string // default: preferred_username, upn, username or sub
	Roles         string // default: roles
	Groups        string // default: groups
	Organizations string // default: organizations
	Scopes        string // default: scope or scp
}

// Introspection has the provider judge every request's token, once ClientID is
// set (RFC 7662). Opaque tokens then work and a revoked one fails at once,
// at the price of a round trip per request.
type Introspection struct {
	ClientID     string
	ClientSecret identity.Secret
	// Endpoint defaults to the one in the provider's metadata.
	Endpoint string
}

// DPoP tunes proof of possession (RFC 9449). Whatever it says, a token that is
// bound to a key counts only with a fresh proof by that key.
type DPoP struct {
	// Required refuses tokens that are not bound.
	Required bool
	// Nonce has each proof carry a recent value from the server, so that proofs
	// cannot be made ahead of time.
	Nonce bool

	// NonceKey and FirstUse let replicas act as one. By default a process has a
	// random key and remembers proofs in its own memory.
	NonceKey []byte
	// FirstUse keeps key for ttl and reports whether it was new, atomically, as
	// Redis's SET NX does.
	FirstUse func(ctx context.Context, key string, ttl time.Duration) (bool, error)
}

// Validate reports what [NewServer] and [Protect] would refuse c for.
func (c Config) Validate() error {
	_, err := newGuard("", c)
	return err
}
