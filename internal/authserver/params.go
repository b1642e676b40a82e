package authserver

import (
	"mime"
	"net/http"
	"net/url"
	"slices"
)

const (
	maxBody    = 64 << 10
	maxTargets = 10
	// maxValue bounds what is stored or compared for a caller that has shown no
	// credentials.
	maxValue = 4096
)

// tokenParams hold JWTs, which may be longer than maxValue.
var tokenParams = []string{"subject_token", "actor_token", "assertion", "client_assertion", "token", "id_token_hint"}

// readForm reads a POST's body. Its query is ignored, since URLs get logged.
func readForm(r *http.Request) (url.Values, error) {
	const formType = "application/x-www-form-urlencoded"
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != formType {
		return nil, refuse(invalidRequest, "the body must be %s", formType)
	}
	if err := r.ParseForm(); err != nil {
		return nil, refuse(invalidRequest, "the body is not a well-formed form of at most %d bytes", maxBody)
	}
	return r.PostForm, checkParams(r.PostForm)
}

// checkParams refuses a parameter that is too long, or is repeated so that two
// readers could take it two ways (RFC 6749, section 3.1).
func checkParams(params url.Values) error {
	for name, values := range params {
		if len(values) > maxTargets || len(values) > 1 && name != "resource" && name != "audience" {
			return refuse(invalidRequest, "the parameter %.40s is repeated", name)
		}
		if !slices.Contains(tokenParams, name) && slices.ContainsFunc(values, func(v string) bool { return len(v) > maxValue }) {
			return refuse(invalidRequest, "the parameter %.40s is longer than %d bytes", name, maxValue)
		}
	}
	return nil
}
