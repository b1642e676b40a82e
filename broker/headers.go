package broker

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"example.com/deputy/identity"
)

// headers tells the server who the user is and offers no proof, which suits
// only a server that nothing else can reach.
type headers struct{}

func newHeaders(*Broker, *server) (method, error) { return headers{}, nil }

func (headers) credential(_ context.Context, user identity.User, scopes []string) (*credential, error) {
	return &credential{scopes: scopes, apply: func(h http.Header) {
		for name := range h {
			// CGI and its heirs read an underscore as a hyphen.
			if strings.HasPrefix(strings.ReplaceAll(strings.ToLower(name), "_", "-"), "x-auth-") {
				delete(h, name)
			}
		}
		h.Set("X-Auth-User", headerValue(nameOf(user)))
		h.Set("X-Auth-Email", headerValue(user.Email))
		h.Set("X-Auth-Scopes", strings.Join(scopes, " "))
	}}, nil
}

// headerValue percent-encodes what HTTP would refuse, garble or trim, and the
// percent sign itself, so that two names never arrive as one.
func headerValue(text string) string {
	var out strings.Builder
	for i, c := range []byte(text) {
		trimmed := c == ' ' && (i == 0 || i == len(text)-1)
		if c < ' ' || c > '~' || c == '%' || trimmed {
			fmt.Fprintf(&out, "%%%02X", c)
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}
