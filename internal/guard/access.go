package guard

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard/rules"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/orchestrator"
)

// The causes of the guard's own decisions, beside [orchestrator.CauseScope].
const (
	CauseSettings  orchestrator.Cause = "settings"   // allow_tools or deny_tools leaves the tool out
	CauseWriteRole orchestrator.Cause = "write_role" // the user has none of the server's write_roles
	CauseRole      orchestrator.Cause = "role"       // the user has none of the roles that the tool declares
)

// Judge decides whether grant opens tool, and what the rules say of arguments,
// which are nil where no call is in view. It is the one judgement of access:
// chat, the gateway and the Access page ask it, and no call is sent without it.
// A decision with no Cause means that nothing is known to stand in the way.
func (g *Guard) Judge(grant broker.Grant, tool orchestrator.Tool, arguments json.RawMessage) orchestrator.Decision {
	return g.judge(grant, tool, arguments).Decision
}

func (g *Guard) judge(grant broker.Grant, tool orchestrator.Tool, arguments json.RawMessage) rules.Verdict {
	access := g.access(grant, tool)
	if access.Action == orchestrator.Send {
		if verdict := g.cfg.Rules[tool.Server].Judge(grant.User, tool, arguments); verdict.Action != orchestrator.Send {
			return verdict
		}
	}
	return rules.Verdict{Decision: access}
}

func (g *Guard) access(grant broker.Grant, tool orchestrator.Tool) orchestrator.Decision {
	decide := func(action orchestrator.Action, cause orchestrator.Cause, reason string) orchestrator.Decision {
		return orchestrator.Decision{Action: action, Cause: cause, Reason: reason}
	}
	switch missing := sets.Without(tool.Scopes, grant.Granted); {
	case tool.Server != grant.Server || !g.Offers(tool.Server, tool.Name):
		return decide(orchestrator.Deny, CauseSettings, "The server's settings leave it out.")
	case g.isHeldBack(tool):
		return decide(orchestrator.Deny, CauseHeldBack, reasonHeldBack)
	case !tool.ReadOnly && grant.ReadOnly:
		return decide(orchestrator.Deny, CauseWriteRole, "It makes changes, which needs one of the server's write roles.")
	case len(missing) > 0:
		return decide(orchestrator.Deny, orchestrator.CauseScope, fmt.Sprintf("It needs the scope %s, which was not granted.", strings.Join(missing, " and ")))
	case !tool.ReadOnly && len(tool.Scopes) == 0 && !g.mayWrite(grant):
		return decide(orchestrator.Deny, orchestrator.CauseScope, "It makes changes, and no write scope was granted.")
	case len(tool.Roles) > 0 && judgedByDeputy(grant) && len(sets.Intersect(tool.Roles, grant.User.Roles)) == 0:
		return decide(orchestrator.Deny, CauseRole, needsRole(grant, tool))
	case len(tool.Roles) > 0 && !judgedByDeputy(grant) && len(sets.Intersect(tool.Roles, grant.Roles())) == 0:
		// The server knows its roles better, so it has the last word.
		return decide(orchestrator.Send, CauseRole, needsRole(grant, tool))
	}
	return orchestrator.Decision{}
}

// judgedByDeputy reports whether the server is sent nothing that tells it the user's roles.
func judgedByDeputy(grant broker.Grant) bool {
	return SharesCredential(grant) || grant.Method == "headers"
}

func needsRole(grant broker.Grant, tool orchestrator.Tool) string {
	return strings.TrimSpace(fmt.Sprintf("It needs the role %s. %s", strings.Join(tool.Roles, " or "), grant.User.Warning))
}

// Offers reports whether a server's allow and deny lists let a tool through.
func (g *Guard) Offers(server, tool string) bool { return g.client.Offers(server, tool) }

// mayWrite reports whether a write scope was granted, or the server has none.
func (g *Guard) mayWrite(grant broker.Grant) bool {
	scopes := g.writeScopes[grant.Server]
	return len(scopes) == 0 || len(sets.Intersect(scopes, grant.Granted)) > 0
}

// markRefusals returns tools with Refusal set on those that no approval would
// open. A scope that the grant did not ask for may yet be had.
func (g *Guard) markRefusals(grant broker.Grant, tools []orchestrator.Tool) []orchestrator.Tool {
	tools, granted := slices.Clone(tools), grant.Granted // The client shares its list.
	for i, tool := range tools {
		needs := tool.Scopes
		if len(needs) == 0 {
			needs = g.writeScopes[grant.Server]
		}
		grant.Granted = append(sets.Without(needs, grant.Requested), granted...)
		tools[i].Refusal = g.Judge(grant, tool, nil).Reason
	}
	return tools
}
