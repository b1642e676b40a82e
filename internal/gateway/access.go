package gateway

import (
	"context"
	"sync/atomic"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/orchestrator"
)

// server holds the scopes to ask for on behalf of each kind of caller.
type server struct {
	readScopes, allScopes []string
}

func newServer(from orchestrator.Server) *server {
	s := &server{}
	for _, scope := range from.Scopes {
		s.allScopes = append(s.allScopes, scope.Name)
		if !scope.Write {
			s.readScopes = append(s.readScopes, scope.Name)
		}
	}
	return s
}

// access is a request's credential for one server.
type access struct {
	broker.Grant
	// renewal is the broker's decision after the server answered 401, if it did.
	renewal atomic.Pointer[broker.Grant]
}

// authorize gets a credential with those of wanted that the caller could use.
// If there are none, it has every scope that they could.
func (q *request) authorize(ctx context.Context, name string, wanted []string) (*access, error) {
	s := q.servers[name]
	scopes := s.allScopes
	if !q.caller.mayWrite {
		// To a provider, asking for no scope can mean asking for all.
		if scopes = s.readScopes; len(scopes) == 0 && len(s.allScopes) > 0 {
			refusal := q.lacks(scopeWrite, "The server "+name)
			q.guard.Refuse(q.caller.user, name, refusal.Message)
			return nil, refusal
		}
	}

	if usable := sets.Intersect(scopes, wanted); len(usable) > 0 {
		scopes = usable
	}

	a := &access{}
	a.Grant = q.guard.AuthorizeAgent(ctx, broker.Request{
		User: q.caller.user, Server: name, Scopes: scopes,
		Renewed: func(renewal broker.Grant) { a.renewal.Store(&renewal) },
	})
	if !a.OK() {
		return nil, q.noCredential(a.Grant)
	}
	if err := q.checkConnection(a.Grant); err != nil {
		return nil, err
	}
	return a, nil
}

// agentRefusal is this door's own check of a call: whether the agent and its
// token may make changes. The rest is the guard's.
func (q *request) agentRefusal(tool orchestrator.Tool) *apierr.Error {
	if !tool.ReadOnly && !q.caller.mayWrite && q.guard.Offers(tool.Server, tool.Name) {
		return q.lacks(scopeWrite, "A call that may make changes")
	}
	return nil
}

// lists reports whether the caller is shown tool. At /mcp, which merges many
// lists, a tool that its server is expected to refuse is left out too.
func (q *request) lists(a *access, tool orchestrator.Tool) bool {
	decision := q.guard.Judge(a.Grant, tool, nil)
	return q.agentRefusal(tool) == nil && decision.Action == orchestrator.Send && (q.target != "" || decision.Cause == "")
}

// admitCall returns, and records, the refusal of a call that the agent may not make.
func (rt *route) admitCall(tool orchestrator.Tool) error {
	refusal := rt.agentRefusal(tool)
	if refusal == nil {
		return nil
	}
	rt.withhold(tool, orchestrator.CallDenied, refusal.Message)
	return refusal
}

func (rt *route) withhold(tool orchestrator.Tool, status orchestrator.CallStatus, reason string) {
	rt.guard.Withhold(rt.r.Context(), rt.caller.user, tool, rt.CallID, orchestrator.Result{Status: status, Reason: reason, Arguments: rt.message.Params["arguments"]})
}

// noToolList ends a call whose tool could not be looked up.
func (rt *route) noToolList(tool orchestrator.Tool, failure *guard.ServerError) error {
	rt.withhold(tool, failure.Result().Status, failure.Error())
	return rt.translate(rt.access, failure)
}
