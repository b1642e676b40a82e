package authserver

import (
	"crypto/rand"

	"github.com/gin-gonic/gin"
	"golang.org/x/oauth2"

	"example.com/deputy/identity"
	"example.com/deputy/internal/authserver/upstream"
)

// The real login: the browser goes to the upstream provider, and comes back to
// /callback with the flow's ticket as its state.

func (s *Server) sendUpstream(c *gin.Context, f *flow, provider upstream.Provider, prompt string) error {
	f.Verifier, f.Nonce = oauth2.GenerateVerifier(), rand.Text()
	ticket, err := s.pause(c, stepUpstream, f)
	if err != nil {
		return err
	}
	attempt := f.attempt(ticket)
	attempt.Prompt = prompt
	location, err := provider.URL(c.Request.Context(), attempt)
	if err != nil {
		return s.fail(c, f, upstreamFault(err))
	}
	redirect(c, location)
	return nil
}

func (s *Server) callback(c *gin.Context) error {
	reply := c.Request.URL.Query()
	f, err := s.resume(c, stepUpstream, reply.Get("state"))
	if err != nil {
		return err
	}
	provider := s.resources[f.Consent.Resource].upstream
	switch code := reply.Get("error"); {
	case code == accessDenied:
		return s.fail(c, f, refuse(accessDenied, "the login was declined at the upstream provider"))
	case code != "" || provider == nil:
		return s.fail(c, f, upstreamFault(refuse(printable(code), "%s", reply.Get("error_description"))))
	}
	who, err := provider.Identify(c.Request.Context(), f.attempt(reply.Get("state")), reply)
	if err != nil {
		return s.fail(c, f, upstreamFault(err))
	}
	a, err := s.admit(c.Request.Context(), s.resources[f.Consent.Resource], who)
	if err != nil {
		return s.fail(c, f, err)
	}
	return s.askConsent(c, f, a)
}

func (f *flow) attempt(state string) upstream.Attempt {
	return upstream.Attempt{State: state, Nonce: f.Nonce, Verifier: identity.Secret(f.Verifier)}
}

func upstreamFault(cause error) error {
	return refuse(unavailable, "the login at the upstream provider failed; the server's log has the cause").because(cause)
}
