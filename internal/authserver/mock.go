package authserver

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"example.com/deputy/internal/authserver/config"
	"example.com/deputy/internal/authserver/events"
	"example.com/deputy/internal/authserver/pages"
	"example.com/deputy/internal/authserver/policy"
	"example.com/deputy/internal/mcp/rawjson"
)

// Mint describes an access token that a test wants.
type Mint struct {
	Subject string // also the username
	User
	ClientID string
	Audience []string
	Scopes   []string
	// TTL is ten minutes by default. A negative one makes an expired token.
	TTL time.Duration
	// Claims go over all the rest, and a nil value removes a claim.
	Claims map[string]any
}

// Mint makes an access token of the main issuer with no grant and no policy. It
// can be introspected, revoked and exchanged like any other, and is opaque if
// its audience's tokens are.
func (s *Server) Mint(ctx context.Context, m Mint) (string, error) {
	c := s.main.NewClaims(policy.Profile{Subject: m.Subject, Username: m.Subject, User: m.User}, m.Audience, cmp.Or(m.TTL, config.DefaultTokenTTL))
	c.ClientID, c.Scope = m.ClientID, strings.Join(m.Scopes, " ")
	var all map[string]any
	if err := json.Unmarshal(rawjson.Of(c), &all); err != nil {
		return "", err
	}
	maps.Copy(all, m.Claims)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })
	opaque := slices.ContainsFunc(s.resources.Of(m.Audience), func(r *policy.Resource) bool { return r.Opaque })
	return s.main.Encode(ctx, opaque, all)
}

// Events returns the mock provider's latest grants and denials, newest first.
func (s *Server) Events() []events.Event { return s.events.Latest() }

// listEvents serves a page to a browser and JSON to anything else.
func (s *Server) listEvents(c *gin.Context) {
	user, outcome := c.Query("user"), c.Query("outcome")
	shown := slices.DeleteFunc(s.Events(), func(e events.Event) bool {
		return user != "" && e.User != user || outcome != "" && e.Outcome != outcome
	})
	if !pages.Wanted(c) {
		c.JSON(http.StatusOK, gin.H{"events": shown})
		return
	}
	s.pages.Render(c, http.StatusOK, "events", gin.H{
		"Events": shown, "User": user, "Outcome": outcome, "Outcomes": []string{"granted", "partial", "denied"},
	})
}
