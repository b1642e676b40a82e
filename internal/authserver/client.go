package authserver

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

// The grant types.
const (
	grantCode     = "authorization_code"
	grantRefresh  = "refresh_token"
	grantClient   = "client_credentials"
	grantDevice   = "urn:ietf:params:oauth:grant-type:device_code"
	grantExchange = "urn:ietf:params:oauth:grant-type:token-exchange"
	grantBearer   = "urn:ietf:params:oauth:grant-type:jwt-bearer"
)

var (
	// grantNames are the grant types as settings and events spell them.
	grantNames = map[string]string{
		grantCode: grantCode, grantRefresh: grantRefresh, grantClient: grantClient,
		"device_code": grantDevice, "token_exchange": grantExchange, "jwt_bearer": grantBearer,
	}
	// userGrants need a user's consent, and are all that a public or
	// self-registered client may have.
	userGrants = []string{grantCode, grantRefresh, grantDevice}
)

// origin says who vouches for a client.
type origin int

const (
	configured origin = iota // the operator
	registered               // nobody (RFC 7591)
	documented               // the host of its metadata document
)

type client struct {
	id, name     string
	origin       origin
	secretHash   string
	keys         keySource
	redirectURIs []string
	grants       []string

	// Only a configured client has these.
	resources, serves []string
	skipConsent       bool
	service           ServiceAccount
}

func (s *Server) addClients() error {
	s.clients = map[string]*client{}
	for id, c := range s.cfg.Clients {
		keys, err := s.loadKeys(c.PublicKeyFile, c.JWKSURL)
		if err != nil {
			return fmt.Errorf("clients.%s: %w", id, err)
		}
		cl := &client{
			id: id, name: cmp.Or(c.Name, id), keys: keys, redirectURIs: c.RedirectURIs,
			resources: c.Resources, serves: c.Serves, skipConsent: c.SkipConsent, service: c.Service,
		}
		if c.Secret != "" {
			cl.secretHash = digest(c.Secret.Reveal())
		}
		if c.Grants == nil {
			c.Grants = []string{grantCode, grantRefresh}
		}
		for _, name := range c.Grants {
			cl.grants = append(cl.grants, grantNames[name])
		}
		if slices.Contains(cl.grants, grantExchange) {
			cl.grants = append(cl.grants, grantBearer) // The second leg of the exchange that yields an ID-JAG.
		}
		s.clients[id] = cl
	}
	return nil
}

func (s *Server) findClient(ctx context.Context, id string) (*client, error) {
	switch cl := s.clients[id]; {
	case cl != nil:
		return cl, nil
	case id == "":
		return nil, refuse(invalidClient, "client_id is required")
	case strings.HasPrefix(id, "https://") && s.takesRegistrations():
		return s.documentedClient(ctx, id)
	}
	r, found, err := s.findRegistration(ctx, id)
	if err != nil {
		return nil, err
	} else if !found {
		return nil, refuse(invalidClient, "the client is not registered, or its registration has expired")
	}
	cl := s.clientFrom(id, registered, r.metadata)
	cl.secretHash = r.secretHash
	return cl, nil
}

func (cl *client) public() bool { return cl.secretHash == "" && cl.keys == nil }

func (cl *client) checkGrant(grant string) error {
	if !slices.Contains(cl.grants, grant) {
		return refuse(unauthorizedClient, "the client may not use the grant type %s", grant)
	}
	return nil
}

// checkReaches is what keeps outside agents from the chat API: a client that
// the operator does not know gets only the resources that are open to all.
func (cl *client) checkReaches(r *resource) error {
	listed := slices.Contains(cl.resources, r.name) || slices.Contains(cl.resources, everyone)
	if listed || cl.servesAny(r) || cl.origin != configured && r.OpenRegistration {
		return nil
	}
	return refuse(invalidTarget, "the client may not get tokens for %s", r.name)
}

func (cl *client) servesAny(resources ...*resource) bool {
	return slices.ContainsFunc(resources, func(r *resource) bool { return slices.Contains(cl.serves, r.name) })
}

// defaultResource is what a sign-in that names no resource is for.
func (s *Server) defaultResource(cl *client) *resource {
	for _, name := range slices.Concat(cl.serves, cl.resources) {
		if r := s.resources[name]; r != nil {
			return r
		}
	}
	var only *resource
	for _, r := range s.resources {
		if cl.checkReaches(r) == nil {
			if only != nil {
				return nil
			}
			only = r
		}
	}
	return only
}
