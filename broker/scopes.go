package broker

import (
	"slices"
	"strings"
)

// malformed applies RFC 6749, section 3.3. A scope with a space in it would be
// judged as one here and read as two by the provider.
func malformed(scope string) bool {
	return scope == "" || strings.ContainsFunc(scope, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' })
}

// distinct returns a copy of scopes without repeats, never nil.
func distinct(scopes []string) []string {
	out := make([]string, 0, len(scopes))
	for _, scope := range scopes {
		if !slices.Contains(out, scope) {
			out = append(out, scope)
		}
	}
	return out
}

// without returns those of scopes that are not in others.
func without(scopes, others []string) []string {
	var out []string
	for _, scope := range scopes {
		if !slices.Contains(others, scope) {
			out = append(out, scope)
		}
	}
	return out
}

// prose writes "a, b and c".
func prose(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
