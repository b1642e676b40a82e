package authserver

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"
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
	c := s.newClaims(s.main, profile{m.Subject, m.Subject, m.User}, m.Audience, cmp.Or(m.TTL, defaultTokenTTL))
	c.ClientID, c.Scope = m.ClientID, strings.Join(m.Scopes, " ")
	data, err := json.Marshal(c)
	if err != nil {
		return "", err
	}
	var all map[string]any
	if err := json.Unmarshal(data, &all); err != nil {
		return "", err
	}
	maps.Copy(all, m.Claims)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })
	opaque := slices.ContainsFunc(s.resourcesOf(m.Audience), func(r *resource) bool { return r.Opaque })
	return s.encode(ctx, s.main, opaque, all)
}
