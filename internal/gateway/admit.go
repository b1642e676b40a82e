package gateway

import (
	"slices"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/orchestrator"
)

// agent is an [Agent] with its wildcard spelt out.
type agent struct {
	name    string
	servers []string
	scopes  []string
}

func newAgent(name string, settings Agent, servers []orchestrator.Server) *agent {
	a := &agent{name: name, servers: []string{}, scopes: settings.Scopes}
	for _, s := range servers {
		if slices.Contains(settings.Servers, s.Name) || slices.Contains(settings.Servers, wildcard) {
			a.servers = append(a.servers, s.Name)
		}
	}
	return a
}

// caller is a user together with the agent that acts for them.
type caller struct {
	// user has the agent's name as its Agent, for the audit log.
	user     identity.User
	agent    *agent
	mayWrite bool
	// badProof is set if it was the DPoP proof that failed, and not the token.
	badProof bool
}

// has reports whether both the token and the agent have scope.
func (q *request) has(scope string) bool {
	return q.caller.tokenHas(q.cfg.ScopeNames.of(scope)) && slices.Contains(q.caller.agent.scopes, scope)
}

// admit makes the checks that need no body, in their promised order: token,
// agent, blocks, the agent's servers, allowed_users, scopes.
func (q *request) admit() error {
	if err := q.authenticate(); err != nil {
		return err
	}
	// Before the rest, so that a flood of refusals cannot fill the audit log.
	if err := q.limit(); err != nil {
		return err
	}
	for _, check := range [...]func(*request) *apierr.Error{(*request).findAgent, (*request).checkBlock, (*request).checkServer, (*request).checkScopes} {
		if refusal := check(q); refusal != nil {
			if refusal.Code != apierr.NotFound && refusal.Code != apierr.Unavailable {
				q.guard.Refuse(q.caller.user, q.target, refusal.Message)
			}
			return refusal
		}
	}
	return nil
}

func (q *request) limit() error {
	return kv.Limit(q.r.Context(), q.cfg.Live, "gateway-calls:"+q.caller.user.ID(), q.cfg.CallsPerMinute, "A user may make %d gateway requests a minute.")
}

// findAgent goes by the token's client. X-Agent-ID is anybody's to send, so it
// can only get a request refused.
func (q *request) findAgent() *apierr.Error {
	client := q.caller.user.ClientID
	a := q.clients[client]
	if a == nil {
		a = q.clients[wildcard]
	}
	if a != nil {
		q.caller.agent, q.caller.user.Agent = a, a.name
	}

	switch claimed := q.r.Header.Get("X-Agent-Id"); {
	case claimed != "" && q.agents[claimed] == nil:
		return apierr.New(apierr.AgentNotFound, "There is no agent named %.100q.", claimed)
	case claimed != "" && q.agents[claimed] != a:
		return q.denied(q.target, "The token was issued to the client %.100q, which is not the agent %s.", client, claimed)
	case a == nil:
		return apierr.New(apierr.AgentNotFound, "The client %.100q is not one of the gateway's agents.", client)
	}
	return nil
}

func (q *request) checkServer() *apierr.Error {
	if q.target == "" {
		return nil
	}
	return q.checkAccess(q.target)
}

func (q *request) checkAccess(server string) *apierr.Error {
	switch {
	case q.servers[server] == nil:
		return apierr.New(apierr.NotFound, "There is no server named %.100q.", server)
	case !slices.Contains(q.caller.agent.servers, server):
		return q.denied(server, "The agent %s may not use the server %s.", q.caller.agent.name, server)
	case !q.guard.Allows(q.caller.user, server):
		return apierr.New(apierr.UserNotAllowed, "%s is not among the allowed users of the server %s.", q.caller.user.Username, server)
	}
	return nil
}

func (q *request) denied(server, format string, args ...any) *apierr.Error {
	allowed := []string{}
	if q.caller.agent != nil {
		allowed = q.caller.agent.servers
	}
	refusal := apierr.New(apierr.AuthorizationDenied, format, args...)
	refusal.Details = map[string]any{"backend_requested": server, "backends_allowed": allowed}
	return refusal
}

func (q *request) checkScopes() *apierr.Error {
	for _, scope := range q.cfg.RequiredScopes {
		if !q.caller.tokenHas(scope) {
			return apierr.New(apierr.InsufficientScope, "The gateway requires the scope %s, which the token lacks.", scope)
		}
	}
	q.caller.mayWrite = q.has(scopeWrite)
	if !q.caller.mayWrite && !q.has(scopeRead) {
		return q.lacks(scopeRead, "Using the gateway")
	}
	return nil
}

// lacks says whether it is the agent or the token that is short of scope.
func (q *request) lacks(scope, what string) *apierr.Error {
	if !slices.Contains(q.caller.agent.scopes, scope) {
		return apierr.New(apierr.InsufficientScope, "%s needs the scope %s, which the agent %s may not use.", what, scope, q.caller.agent.name)
	}
	return apierr.New(apierr.InsufficientScope, "%s needs the scope %s, which the token lacks.", what, q.cfg.ScopeNames.of(scope))
}
