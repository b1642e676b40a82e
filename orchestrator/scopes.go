package orchestrator

import "example.com/deputy/broker"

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
