package authserver

import (
	"cmp"
	"fmt"
)

// partner is a configured [Partner] with its keys.
type partner struct {
	issuer string
	keys   keySource
	prefix string
}

func (s *Server) addPartners(r *resource) error {
	for name, p := range r.Partners {
		keys, err := s.loadKeys(p.PublicKeyFile, p.JWKSURL)
		if err != nil {
			return fmt.Errorf("partners.%s: %w", name, err)
		}
		prefix := name + ":"
		if p.SameDirectory {
			prefix = ""
		}
		r.partners = append(r.partners, partner{p.Issuer, keys, prefix})
	}
	return nil
}

// localize moves a partner's user into the partner's own part of each namespace,
// so that its "mike" or its "admin" is not ours.
func (p partner) localize(user profile) profile {
	prefixed := func(names []string) []string {
		out := make([]string, len(names))
		for i, name := range names {
			out[i] = p.prefix + name
		}
		return out
	}
	user.Username = p.prefix + cmp.Or(user.Username, user.Subject)
	user.Subject = p.prefix + user.Subject
	user.Roles, user.Groups, user.Organizations = prefixed(user.Roles), prefixed(user.Groups), prefixed(user.Organizations)
	if p.prefix != "" {
		user.Email = "" // It could name a local user, and lists elsewhere match on it.
	}
	return user
}
