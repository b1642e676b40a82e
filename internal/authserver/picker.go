package authserver

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
)

// The mock provider's login: whoever asks is whom they pick.

func (s *Server) showAccounts(c *gin.Context, f *flow) error {
	cl, err := s.findClient(c.Request.Context(), f.Consent.ClientID)
	if err != nil {
		return err
	}
	ticket, err := s.pause(c, stepAccount, f)
	if err != nil {
		return err
	}
	s.render(c, http.StatusOK, "accounts", gin.H{"Client": cl.name, "Ticket": ticket, "Accounts": s.cfg.Users})
	return nil
}

func (s *Server) pickAccount(c *gin.Context) error {
	f, err := s.resume(c, stepAccount, c.PostForm("ticket"))
	if err != nil {
		return err
	}
	return s.askConsent(c, f, demoAccount(c.PostForm("user")))
}

// followHint skips every page. The hint is a username or an email address.
func (s *Server) followHint(c *gin.Context, f *flow, hint string) error {
	usernames := slices.Sorted(maps.Keys(s.cfg.Users))
	i := slices.Index(usernames, hint)
	if i < 0 {
		i = slices.IndexFunc(usernames, func(name string) bool { return strings.EqualFold(s.cfg.Users[name].Email, hint) })
	}
	if i < 0 {
		return s.fail(c, f, refuse(accessDenied, "there is no account %s; the accounts are %s", hint, strings.Join(usernames, ", ")))
	}
	if err := s.identify(c, f, demoAccount(usernames[i])); err != nil {
		return s.fail(c, f, err)
	}
	return s.succeed(c, f)
}
