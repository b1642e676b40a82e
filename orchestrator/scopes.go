package orchestrator

import (
	"slices"

	"example.com/deputy/broker"
)

// within returns the scopes that are also in others. It is never nil.
func within(scopes, others []string) []string {
	return filter(scopes, func(scope string) bool { return slices.Contains(others, scope) })
}

// without returns the scopes that are not in others. It is never nil.
func without(scopes, others []string) []string {
	return filter(scopes, func(scope string) bool { return !slices.Contains(others, scope) })
}

func union(scopes, others []string) []string {
	return slices.Concat(scopes, without(others, scopes))
}

func filter(scopes []string, keep func(string) bool) []string {
	kept := []string{}
	for _, scope := range scopes {
		if keep(scope) {
			kept = append(kept, scope)
		}
	}
	return kept
}

// pickableWriteScopes leaves out the server's first scope: every turn gets that
// one, so holding it does not show that the user asked for a change.
func (s Server) pickableWriteScopes() []string {
	return writeNames(s.Scopes[min(1, len(s.Scopes)):])
}

func writeNames(scopes []broker.Scope) []string {
	var names []string
	for _, scope := range scopes {
		if scope.Write {
			names = append(names, scope.Name)
		}
	}
	return names
}
