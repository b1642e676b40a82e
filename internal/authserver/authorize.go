package authserver

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/gin-gonic/gin"
)

// codeReturn says where a code goes, and what must be shown to redeem it.
type codeReturn struct {
	URI, State, Nonce     string
	Challenge, Thumbprint string
}

// authorize starts the authorization code flow (RFC 6749, section 4.1.1).
func (s *Server) authorize(c *gin.Context) (err error) {
	params := c.Request.URL.Query()
	if c.Request.Method == http.MethodPost {
		params, err = readForm(c.Request)
	} else {
		err = checkParams(params)
	}
	if err != nil {
		return err
	}
	if !s.mock || params.Get("login_hint") == "" { // Test suites sign in by the thousand.
		if err := s.limit(c, "sign-ins", s.cfg.Limits.SignIns); err != nil {
			return err
		}
	}

	// Until the client and its redirect URI are known good, an error is shown
	// to the user and sent nowhere (section 4.1.2.1).
	cl, err := s.findClient(c.Request.Context(), params.Get("client_id"))
	if err != nil {
		return err
	}
	uri, err := cl.redirectURI(params.Get("redirect_uri"))
	if err != nil {
		return err
	}
	f := newFlow(cl, params)
	f.Return = &codeReturn{
		URI: uri, State: params.Get("state"), Nonce: params.Get("nonce"),
		Challenge: params.Get("code_challenge"), Thumbprint: params.Get("dpop_jkt"),
	}
	if err := checkAuthorization(cl, params); err != nil {
		return s.fail(c, f, err)
	}
	t, err := s.signInTarget(cl, params)
	if f.aim(t); err != nil {
		return s.fail(c, f, err)
	}
	return s.startFlow(c, f, params)
}

func (cl *client) redirectURI(asked string) (string, error) {
	switch {
	case asked == "" && len(cl.redirectURIs) == 1:
		return cl.redirectURIs[0], nil
	case asked == "":
		return "", refuse(invalidRequest, "redirect_uri is required")
	case slices.ContainsFunc(cl.redirectURIs, func(uri string) bool { return redirectMatches(uri, asked) }):
		return asked, nil
	}
	return "", refuse(invalidRequest, "redirect_uri is not one that the client registered")
}

func checkAuthorization(cl *client, params url.Values) error {
	switch mode := params.Get("response_mode"); {
	case params.Get("response_type") == "":
		return refuse(invalidRequest, "response_type is required")
	case params.Get("response_type") != "code":
		return refuse("unsupported_response_type", "response_type must be code")
	case mode != "" && mode != "query":
		return refuse(invalidRequest, "response_mode must be query")
	case params.Has("request"):
		return refuse("request_not_supported", "request objects are not supported")
	case params.Has("request_uri"):
		return refuse("request_uri_not_supported", "request objects are not supported")
	case params.Get("code_challenge_method") != "S256" || !codeChallenge.MatchString(params.Get("code_challenge")):
		return refuse(invalidRequest, "PKCE is required: send a code_challenge with code_challenge_method S256")
	}
	return cl.checkGrant(grantCode)
}

// sendBack redirects to the client, naming the issuer against mix-ups (RFC 9207).
func (s *Server) sendBack(c *gin.Context, back *codeReturn, params url.Values) {
	params.Set("iss", s.main.url)
	if back.State != "" {
		params.Set("state", back.State)
	}
	redirect(c, withQuery(back.URI, params))
}

// redirect uses 303 after a POST, so that the form is not sent on.
func redirect(c *gin.Context, location string) {
	c.Header("Location", location)
	if c.Request.Method == http.MethodPost {
		c.Status(http.StatusSeeOther)
	} else {
		c.Status(http.StatusFound)
	}
}
