package terminal

import (
	"fmt"
	"strings"
	"unicode"
)

// A ticket or a model can say anything, and a terminal obeys escape sequences.
// All that comes from the service is printed through one of these functions.

func unsafe(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// plain keeps line breaks and tabs, and replaces other control characters.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r':
			return -1
		case unsafe(r) && r != '\n' && r != '\t':
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// oneLine is plain for text that must not pass for a line of its own.
func oneLine(text string) string { return strings.ReplaceAll(plain(text), "\n", " ") }

// plainJSON spells out the control characters that JSON lets stand in a string,
// which leaves the value as it was.
func plainJSON(value []byte) string {
	var out strings.Builder
	for _, r := range string(value) {
		if unsafe(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
