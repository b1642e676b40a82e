package protocol

import (
	"crypto/subtle"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/oauth2"

	"example.com/deputy/internal/platform/sets"
)

// The grant types.
const (
	GrantCode     = "authorization_code"
	GrantRefresh  = "refresh_token"
	GrantClient   = "client_credentials"
	GrantDevice   = "urn:ietf:params:oauth:grant-type:device_code"
	GrantExchange = "urn:ietf:params:oauth:grant-type:token-exchange"
	GrantBearer   = "urn:ietf:params:oauth:grant-type:jwt-bearer"
)

var (
	// GrantNames are the grant types as settings and events spell them.
	GrantNames = map[string]string{
		GrantCode: GrantCode, GrantRefresh: GrantRefresh, GrantClient: GrantClient,
		"device_code": GrantDevice, "token_exchange": GrantExchange, "jwt_bearer": GrantBearer,
	}
	// UserGrants need a user's consent, and are all that a public or
	// self-registered client may have.
	UserGrants = []string{GrantCode, GrantRefresh, GrantDevice}
)

// IdentityScopes are OpenID Connect's. They concern the user's identity and not a
// resource, so no policy rules on them.
var IdentityScopes = []string{"openid", "profile", "email", "offline_access"}

const (
	// MaxBody bounds the body of every request.
	MaxBody = 64 << 10
	// MaxValue bounds what is stored or compared for a caller that has shown no
	// credentials.
	MaxValue   = 4096
	maxTargets = 10
)

// tokenParams hold JWTs, which may be longer than MaxValue.
var tokenParams = []string{"subject_token", "actor_token", "assertion", "client_assertion", "token", "id_token_hint"}

// ReadForm reads a POST's body. Its query is ignored, since URLs get logged.
func ReadForm(r *http.Request) (url.Values, error) {
	const formType = "application/x-www-form-urlencoded"
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != formType {
		return nil, InvalidRequest.New("the body must be %s", formType)
	}
	if err := r.ParseForm(); err != nil {
		return nil, InvalidRequest.New("the body is not a well-formed form of at most %d bytes", MaxBody)
	}
	return r.PostForm, CheckParams(r.PostForm)
}

// CheckParams refuses a parameter that is too long, or is repeated so that two
// readers could take it two ways (RFC 6749, section 3.1).
func CheckParams(params url.Values) error {
	for name, values := range params {
		if len(values) > maxTargets || len(values) > 1 && name != "resource" && name != "audience" {
			return InvalidRequest.New("the parameter %.40s is repeated", name)
		}
		if !slices.Contains(tokenParams, name) && slices.ContainsFunc(values, func(v string) bool { return len(v) > MaxValue }) {
			return InvalidRequest.New("the parameter %.40s is longer than %d bytes", name, MaxValue)
		}
	}
	return nil
}

// SplitScopes returns each scope of a scope parameter once.
func SplitScopes(scope string) []string { return sets.Union(nil, strings.Fields(scope)) }

// Digest is what the server keeps of a secret. Those that it stores are random,
// and configured ones are hashed only in memory, so a fast hash is enough. It is
// also PKCE's S256 (RFC 7636, section 4.2).
func Digest(secret string) string { return oauth2.S256ChallengeFromVerifier(secret) }

// HashMatches compares a secret with a [Digest], in constant time.
func HashMatches(hash, secret string) bool {
	return subtle.ConstantTimeCompare([]byte(hash), []byte(Digest(secret))) == 1
}
