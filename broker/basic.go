package broker

import (
	"encoding/base64"
	"errors"
	"net/http"
	"strings"
)

func validateBasic(a Auth) error {
	if strings.Contains(a.Username, ":") {
		return errors.New("username: cannot contain a colon") // RFC 7617, section 2
	}
	return nil
}

// newBasic sends a service account's name and password.
func newBasic(_ *Broker, s *server) (method, error) {
	value := "Basic " + base64.StdEncoding.EncodeToString([]byte(s.Auth.Username+":"+s.Auth.Password.Reveal()))
	return static(func(h http.Header) { h.Set("Authorization", value) }), nil
}
