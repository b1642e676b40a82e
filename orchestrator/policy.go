package orchestrator

import (
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sets"
)

// judge decides on a call of an offered tool. The stricter of two wins: what the
// guard says of this user, and what the turn says of its route. What a server
// declares, or demands in a challenge, can only make that stricter.
func (t *turn) judge(s *serverAccess, tool Tool, call ToolCall, challenge []string) Decision {
	missing := sets.Without(sets.Union(t.needs(s, tool), challenge), s.held())
	if token, refused := t.ledger.refusal(tool.Server, missing...); refused {
		return deny(token.RefusedBy, token.Reason)
	}

	// A scope that nobody has refused is the user's to approve, so the guard
	// judges as if they had. It sees the real token before the call is sent.
	guard, route := t.askGuard(s.with(missing), tool, call), t.againstRoute(s, tool, call, missing)
	if (route.Cause == CauseDestructive || route.Cause == CausePolicy) && t.remembers(tool) {
		route = Decision{}
	}
	switch {
	case guard.denies():
		return guard
	case route.Action == Ask && s.server.Approval == ApproveNever:
		return deny(byDeputy, route.Reason+" This server is set never to ask for approval.")
	case guard.Action != Send:
		guard.scopes, guard.alsoAsks, guard.origins = missing, route.Cause, route.origins
		guard.Reason = strings.TrimSpace(guard.Reason + " " + route.Reason)
		return guard
	}
	return route
}

func (t *turn) askGuard(grant broker.Grant, tool Tool, call ToolCall) Decision {
	switch {
	case t.Judge != nil:
		return t.Judge(grant, tool, call.Arguments)
	case grant.ReadOnly && !tool.ReadOnly:
		return deny(byDeputy, fmt.Sprintf("%s has none of the write roles of %s.", t.user.Username, tool.Server))
	}
	return Decision{}
}

// againstRoute decides what only a conversation can tell: whether the user's
// words cover the call, or the user has to be asked.
func (t *turn) againstRoute(s *serverAccess, tool Tool, call ToolCall, missing []string) Decision {
	origins := t.doubtful(s, call)
	ask := func(cause Cause, format string, args ...any) Decision {
		return Decision{Action: Ask, Cause: cause, Reason: tool.Name + " " + fmt.Sprintf(format, args...), scopes: missing, origins: origins}
	}
	uncovered := "which this request did not call for."
	if route, selection := t.ledger.route, t.ledger.selection; route != nil && route.Failed || len(missing) == 0 && selection != nil && selection.Failed {
		uncovered = "and the router failed, so Deputy could not tell whether you asked for that."
	}

	// A remembered yes waives the last two causes, so every other comes first.
	switch {
	case len(missing) > 0:
		return ask(CauseScope, "needs %s, %s", strings.Join(missing, " and "), uncovered)
	case t.ledger.sent(call, CallUnknown):
		return ask(CauseRepeat, "was already sent with these arguments, and may have run.")
	case t.ledger.sent(call, CallOK):
		return ask(CauseRepeat, "has already run with these arguments, and would make its change again.")
	case t.redoes(s.server, call):
		return ask(CauseRepeat, "already ran, or may have, for the message that this one replaces. That change was not undone.")
	case !tool.ReadOnly && s.routedToRead(), t.unselected(s, tool):
		return ask(CauseUnrequested, "makes a change, %s", uncovered)
	case len(origins) > 0:
		return ask(CauseOrigin, "%s", strings.TrimSpace(whyDoubtful(origins)+" "+call.Doubt))
	case call.Doubt != "" && tool.Destructive:
		return ask(CauseUnsure, "may delete or overwrite data. %s", call.Doubt)
	case call.Doubt != "":
		return Decision{Action: Ask, Cause: CauseUnsure, Reason: call.Doubt}
	case tool.ReadOnly || s.server.Approval == ApproveNever:
		return Decision{}
	case tool.Destructive:
		return ask(CauseDestructive, "may delete or overwrite data.")
	case len(s.server.pickableWriteScopes()) == 0 || s.server.Approval == ApproveWrites:
		return ask(CausePolicy, "makes a change, and each change on %s needs approval.", tool.Server)
	}
	return Decision{}
}

// routedToRead reports whether the router could have picked a write scope, and did not.
func (s *serverAccess) routedToRead() bool {
	pickable := s.server.pickableWriteScopes()
	return len(pickable) > 0 && len(sets.Intersect(pickable, s.scopes)) == 0
}

// redoes reports whether a turn whose place this one took has written with call's
// tool. Where nobody can be asked, only the very same write counts.
func (t *turn) redoes(server Server, call ToolCall) bool {
	return slices.ContainsFunc(t.ledger.inherited, func(made Change) bool {
		return made.Call.Server == call.Server && made.Call.Tool == call.Tool &&
			(server.Approval != ApproveNever || rawjson.Same([]byte(made.Call.Arguments), call.Arguments))
	})
}

// needs returns the scopes that a call takes. A write that declares none is
// taken to need one of its server's write scopes, without knowing which.
func (t *turn) needs(s *serverAccess, tool Tool) []string {
	writeScopes := writeNames(s.server.Scopes)
	if len(tool.Scopes) > 0 || tool.ReadOnly || len(sets.Intersect(writeScopes, s.held())) > 0 {
		return tool.Scopes
	}
	open := sets.Filter(writeScopes, func(scope string) bool {
		_, refused := t.ledger.refusal(tool.Server, scope)
		return !refused
	})
	if len(open) == 0 {
		return writeScopes
	}
	return open
}

// refuser says who kept a grant from being all that was asked for, if anyone.
func refuser(grant broker.Grant) string {
	switch {
	case grant.Outcome != broker.Partial && grant.Outcome != broker.Denied:
		return ""
	case grant.ByBroker:
		return byDeputy
	default:
		return byProvider
	}
}
