package broker

import "strings"

// malformed applies RFC 6749, section 3.3. A scope with a space in it would be
// judged as one here and read as two by the provider.
func malformed(scope string) bool {
	return scope == "" || strings.ContainsFunc(scope, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' })
}

// prose writes "a, b and c".
func prose(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
