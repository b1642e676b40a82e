package broker

import (
	"cmp"
	"errors"
	"net/http"
	"regexp"
	"strings"
	"unicode"
)

// headerName is a token in the sense of RFC 9110, section 5.6.2.
var headerName = regexp.MustCompile("^[0-9A-Za-z!#$%&'*+.^_`|~-]*$")

func validateAPIKey(a Auth) error {
	if !headerName.MatchString(a.Header) {
		return errors.New("header: must be the name of an HTTP header, with no colon or space")
	}
	if strings.ContainsFunc(strings.TrimSpace(a.Key.Reveal()), unicode.IsControl) {
		return errors.New("key: must be one line")
	}
	return nil
}

// newAPIKey sends a pre-shared key, less the newline that one read from a file ends in.
func newAPIKey(_ *Broker, s *server) (method, error) {
	name, key := cmp.Or(s.Auth.Header, "X-API-Key"), strings.TrimSpace(s.Auth.Key.Reveal())
	return static(func(h http.Header) { h.Set(name, key) }), nil
}
