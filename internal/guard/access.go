package guard

import (
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/orchestrator"
)

// Obstacle says why grant does not open tool, or returns "" if it does, as far
// as the server has declared. The server has the last word.
func Obstacle(server orchestrator.Server, grant broker.Grant, tool orchestrator.Tool) string {
	granted := func(scope string) bool { return slices.Contains(grant.Granted, scope) }
	if missing := slices.DeleteFunc(slices.Clone(tool.Scopes), granted); len(missing) > 0 {
		return fmt.Sprintf("It needs the scope %s, which was not granted.", strings.Join(missing, " and "))
	}
	if !tool.ReadOnly && grant.ReadOnly {
		return "It makes changes, which needs one of the server's write roles."
	}
	if !tool.ReadOnly && len(tool.Scopes) == 0 && !mayWrite(server, granted) {
		return "It makes changes, and no write scope was granted."
	}
	if len(tool.Roles) > 0 && !slices.ContainsFunc(rolesIn(grant), func(role string) bool { return slices.Contains(tool.Roles, role) }) {
		return fmt.Sprintf("It needs the role %s.", strings.Join(tool.Roles, " or "))
	}
	return ""
}

// Hindrance is [Obstacle] for a tool that may not have come from [Guard.Tools],
// and so has yet to meet the operator's allow and deny lists.
func (g *Guard) Hindrance(grant broker.Grant, tool orchestrator.Tool) string {
	i := slices.IndexFunc(g.Servers, func(s orchestrator.Server) bool { return s.Name == grant.Server })
	if i < 0 || !g.Client.Offers(grant.Server, tool.Name) {
		return "The server's settings leave it out."
	}
	return Obstacle(g.Servers[i], grant, tool)
}

// mayWrite reports whether a write scope was granted, or the server has none.
func mayWrite(server orchestrator.Server, granted func(string) bool) bool {
	return slices.ContainsFunc(server.Scopes, func(s broker.Scope) bool { return s.Write && granted(s.Name) }) ||
		!slices.ContainsFunc(server.Scopes, func(s broker.Scope) bool { return s.Write })
}

// rolesIn returns the roles that the server will see: the credential's, which
// are not the user's if it is the agent's own token.
func rolesIn(grant broker.Grant) []string {
	claimed, ok := grant.Claims["roles"].([]any)
	if !ok {
		return grant.User.Roles
	}
	roles := make([]string, len(claimed))
	for i, role := range claimed {
		roles[i], _ = role.(string)
	}
	return roles
}
