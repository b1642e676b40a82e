package authserver

import (
	"cmp"
	"context"
	"slices"
)

// The token types of RFC 8693, section 3, and of ID-JAG.
const (
	typeAccess = "urn:ietf:params:oauth:token-type:access_token"
	typeID     = "urn:ietf:params:oauth:token-type:id_token"
	typeJWT    = "urn:ietf:params:oauth:token-type:jwt"
	typeGrant  = "urn:ietf:params:oauth:token-type:id-jag"
)

// exchange is the token exchange grant (RFC 8693): a user's token, sent to a
// server, becomes a token for another, with the sender named as its actor.
func (s *Server) exchange(ctx context.Context, req *tokenRequest) (*tokenResponse, error) {
	wanted := cmp.Or(req.form.Get("requested_token_type"), typeAccess)
	if !slices.Contains([]string{typeAccess, typeJWT, typeGrant}, wanted) {
		return nil, refuse(invalidRequest, "requested_token_type must be %s or %s", typeAccess, typeGrant)
	}
	subject, err := s.readSubject(ctx, req, wanted)
	if err != nil {
		return nil, recode(err, invalidRequest, "subject_token")
	}
	if err := s.checkActor(ctx, req); err != nil {
		return nil, recode(err, invalidRequest, "actor_token")
	}
	if wanted == typeGrant {
		return s.issueGrant(ctx, req, subject)
	}

	t, err := s.exchangeTarget(req)
	if err != nil {
		return nil, err
	}
	scopes, err := s.decide(ctx, t.resource, subject.profile, req.client.id, req.scopes())
	if err != nil {
		return nil, err
	}
	resp, err := s.issue(ctx, req, access{
		user: subject.profile, target: t, scopes: scopes, lineage: subject.descent(),
		actor: &actor{Subject: req.client.id, Actor: subject.priorActor(req.client.id)},
	})
	if err != nil {
		return nil, err
	}
	resp.IssuedTokenType = typeAccess
	return resp, nil
}

// readSubject takes only a token that was meant for the asking client. So a
// token that leaks to one server is of no use to another.
func (s *Server) readSubject(ctx context.Context, req *tokenRequest, wanted string) (c claims, err error) {
	token, tokenType := req.form.Get("subject_token"), req.form.Get("subject_token_type")
	var addressed bool
	switch {
	case token == "":
		return c, refuse(invalidToken, "it is required")
	case tokenType == typeAccess || tokenType == typeJWT:
		c, err = s.decode(ctx, s.main, token)
		addressed = req.client.servesAny(s.resourcesOf(c.Audience)...)
	case tokenType == typeID && wanted == typeGrant:
		c, err = s.main.verify(ctx, typID, token)
		addressed = c.Audience.Contains(req.client.id)
	default:
		return c, refuse(invalidToken, "subject_token_type must be %s or, for an ID-JAG, %s", typeAccess, typeID)
	}
	if err != nil {
		return c, err
	}
	req.event.User = cmp.Or(c.Username, c.Subject)
	switch {
	case !addressed:
		return c, refuse(invalidToken, "it is not addressed to the client or to a resource that the client serves")
	case len(c.Lineage) >= maxLineage:
		return c, refuse(invalidToken, "its chain of exchanges is too long")
	}
	return c, s.checkAlive(ctx, c)
}

// checkActor checks the optional actor token. The actor is always the client,
// so this only refuses a request that claims otherwise.
func (s *Server) checkActor(ctx context.Context, req *tokenRequest) error {
	token, tokenType := req.form.Get("actor_token"), req.form.Get("actor_token_type")
	if token == "" && tokenType == "" {
		return nil
	}
	if tokenType != typeAccess && tokenType != typeJWT {
		return refuse(invalidToken, "actor_token_type must be %s", typeAccess)
	}
	c, err := s.readAccessToken(ctx, s.main, token)
	if err == nil && (c.Subject != req.client.id || c.ClientID != req.client.id) {
		return refuse(invalidToken, "it is not the client's own token")
	}
	return err
}

func (s *Server) exchangeTarget(req *tokenRequest) (target, error) {
	t, err := s.askedTarget(req.form)
	if err != nil {
		return t, err
	}
	if t.resource == nil {
		return t, refuse(invalidTarget, "audience or resource is required")
	}
	req.event.Resource = t.name
	// Otherwise a token for the gateway could become one for the chat API, which
	// the same client serves.
	if req.client.servesAny(t.resource) {
		return t, refuse(invalidTarget, "the client serves %s itself, and only a sign-in gives a token for it", t.name)
	}
	return t, s.checkDirect(req.client, t.resource)
}
