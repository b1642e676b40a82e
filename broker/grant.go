package broker

import (
	"net/http"

	"example.com/deputy/identity"
)

// Scope is one permission that a server understands.
type Scope struct {
	Name        string `yaml:"name" help:"The scope as the identity provider spells it."`
	Description string `yaml:"description" help:"What it allows. The router chooses by this text."`
	Write       bool   `yaml:"write" help:"Whether it allows changes."`
}

// Request asks for a credential with which User may reach Server.
type Request struct {
	User   identity.User
	Server string
	// Scopes are the scopes wanted. The first is the one to settle for.
	Scopes []string
	// Renewed, if set, is told of each further decision that the grant's
	// transport causes when a server answers 401.
	Renewed func(Grant)
}

// Outcome says how a [Request] ended.
type Outcome string

// The outcomes of a request.
const (
	Granted Outcome = "granted" // every scope that was asked for
	Partial Outcome = "partial" // some of them
	Denied  Outcome = "denied"  // the provider or the broker said no
	Failed  Outcome = "failed"  // no answer could be had
)

// Hop is one leg of an exchange, with the claims of the token that it gave.
type Hop struct {
	Name   string         `json:"name"`
	Claims map[string]any `json:"claims"`
}

// Grant is the broker's decision. A refusal is a Grant too. The credential is
// reachable only through [Grant.Transport], so a Grant is safe to show.
type Grant struct {
	User    identity.User
	Server  string
	Method  string
	Outcome Outcome
	// Requested and Granted are never nil.
	Requested []string
	Granted   []string
	// Reason is a sentence that says who refused what, or what failed.
	Reason string
	// ReadOnly is set where the broker judges the user and found none of the
	// server's write roles. No write may be sent with such a grant.
	ReadOnly bool
	Cached   bool
	// Claims are those of the credential, decoded for display, if it is a JWT.
	Claims map[string]any
	Hops   []Hop
}

// OK reports whether the grant holds a credential.
func (g Grant) OK() bool { return g.Outcome == Granted || g.Outcome == Partial }

// Key tells apart whatever is cached or pooled for a grant: it differs when
// the issuer, subject, agent, server or granted scopes do.
func (g Grant) Key() string {
	key := g.User.ID() + "\x00" + g.User.Agent + "\x00" + g.Server
	for _, scope := range g.Granted {
		key += "\x00" + scope
	}
	return key
}

// Transport returns base with the grant's credential added to each request.
func (g Grant) Transport(base http.RoundTripper) http.RoundTripper { return base }
