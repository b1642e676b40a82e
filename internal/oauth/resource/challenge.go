// Package resource holds the HTTP manners of an OAuth protected resource, which
// MCP servers and the gateway share: credentials, challenges, metadata, origins.
package resource

import (
	"cmp"
	"net/http"
	"regexp"
	"strings"
)

// The authentication schemes of RFC 6750 and RFC 9449.
const (
	Bearer = "Bearer"
	DPoP   = "DPoP"
)

// Credentials returns the request's access token and its scheme, [Bearer] or
// [DPoP]. Both are empty unless there is exactly one such Authorization header.
func Credentials(r *http.Request) (scheme, token string) {
	values := r.Header.Values("Authorization")
	if len(values) != 1 {
		return "", ""
	}
	given, token, _ := strings.Cut(values[0], " ")
	for _, scheme := range []string{Bearer, DPoP} {
		if strings.EqualFold(given, scheme) {
			return scheme, strings.TrimSpace(token)
		}
	}
	return "", ""
}

// Challenge is the value of a WWW-Authenticate header (RFC 6750, section 3).
type Challenge struct {
	// Scheme defaults to [Bearer].
	Scheme string
	// Error stays empty for a request that had no token.
	Error       string
	Description string
	Scopes      []string
	// MetadataURL is where a client starts discovery (RFC 9728, section 5.1).
	MetadataURL string
	// Algorithms are those accepted for DPoP proofs.
	Algorithms []string
}

func (c Challenge) String() string {
	var params []string
	// The description comes last, for clients that take the first "scope=" they see.
	for _, param := range [][2]string{
		{"error", c.Error},
		{"scope", strings.Join(c.Scopes, " ")},
		{"resource_metadata", c.MetadataURL},
		{"algs", strings.Join(c.Algorithms, " ")},
		{"error_description", c.Description},
	} {
		if param[1] != "" {
			params = append(params, param[0]+`="`+Quotable(param[1])+`"`)
		}
	}
	return strings.TrimSpace(cmp.Or(c.Scheme, Bearer) + " " + strings.Join(params, ", "))
}

// authParam matches one name=value of a challenge (RFC 9110, section 11.2).
var authParam = regexp.MustCompile(`([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,"]+))`)

var unescaper = strings.NewReplacer(`\"`, `"`, `\\`, `\`)

// ParseChallenge reads a response's challenges as one, with the first value of
// each parameter. It leaves out Scheme and Algorithms.
func ParseChallenge(header http.Header) Challenge {
	params := map[string]string{}
	for _, match := range authParam.FindAllStringSubmatch(strings.Join(header.Values("WWW-Authenticate"), ", "), -1) {
		name := strings.ToLower(match[1])
		params[name] = cmp.Or(params[name], unescaper.Replace(match[2]), match[3])
	}
	return Challenge{Error: params["error"], Description: params["error_description"], Scopes: strings.Fields(params["scope"]), MetadataURL: params["resource_metadata"]}
}

// Quotable keeps to the characters that OAuth allows in a parameter: ASCII, with no
// quote or backslash (RFC 6749, section 5.2, and RFC 6750, section 3).
func Quotable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '"':
			return '\''
		case r == '\\' || r < ' ' || r > '~':
			return '?'
		}
		return r
	}, text)
}
