package authserver

import (
	"cmp"
	"context"
	"net/url"
	"strings"
)

// issueGrant is the first leg of ID-JAG (draft-ietf-oauth-identity-assertion-
// authz-grant): a signed statement, for a resource's own authorization server,
// that this client may act for this user with these scopes.
func (s *Server) issueGrant(ctx context.Context, req *tokenRequest, subject claims) (*tokenResponse, error) {
	req.event.Grant = "id_jag"
	t, err := s.grantTarget(req.form)
	if err != nil {
		return nil, err
	}
	req.event.Resource = t.name
	if err := req.client.checkReaches(t.resource); err != nil {
		return nil, err
	}
	scopes, err := s.decide(ctx, t.resource, subject.profile, req.client.id, req.scopes())
	if err != nil {
		return nil, err
	}

	c := s.newClaims(s.main, subject.profile, []string{t.issuerURL()}, s.cfg.Lifetimes.Grant)
	c.ClientID = cmp.Or(t.RemoteClients[req.client.id], req.client.id)
	c.Resource, c.Scope = t.audience, strings.Join(scopes, " ")
	c.Actor, c.Lineage = subject.priorActor(req.client.id), subject.descent()
	if req.thumbprint != "" {
		c.Key = &confirmation{req.thumbprint}
	}
	token, err := s.main.sign(ctx, typGrant, c)
	return &tokenResponse{
		AccessToken:     token,
		IssuedTokenType: typeGrant,
		TokenType:       "N_A", // It is not an access token (RFC 8693, section 2.2.1).
		ExpiresIn:       int(s.cfg.Lifetimes.Grant.Seconds()),
		Scope:           c.Scope,
	}, err
}

// grantTarget reads audience as an authorization server, and resource as what
// that server guards. A server that guards one resource implies it.
func (s *Server) grantTarget(form url.Values) (target, error) {
	audience := form.Get("audience")
	if len(form["audience"]) != 1 {
		return target{}, refuse(invalidRequest, "audience must be the issuer of the resource's authorization server")
	}
	t, err := s.askedTarget(url.Values{"resource": form["resource"]})
	if err != nil {
		return t, err
	}
	var guarded []*resource
	for _, r := range s.resources {
		if r.issuer != s.main && canonical(r.issuerURL()) == canonical(audience) {
			if r == t.resource {
				return t, nil
			}
			guarded = append(guarded, r)
		}
	}
	switch {
	case len(guarded) == 0:
		return t, refuse(invalidTarget, "%s is not an authorization server that this provider issues grants for", audience)
	case t.resource != nil:
		return t, refuse(invalidTarget, "%s is not the authorization server of %s", audience, t.name)
	case len(guarded) > 1:
		return t, refuse(invalidTarget, "resource is required, since %s guards several", audience)
	}
	return guarded[0].whole(), nil
}
