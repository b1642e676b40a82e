package wholesale

import (
	"slices"
	"strings"
	"unicode"

	"example.com/deputy/mcpauth"
)

// mostChoices bounds how many names an error offers.
const mostChoices = 10

// find returns the item that a person means by query. Case, punctuation, word
// order and plurals do not matter, and part of a name will do if only one item
// has it. Beyond that it does not guess, since an order may hang on the answer.
//
// names gives an item's names, the one to show first.
func find[T any](kind, query string, items []T, names func(T) []string) (T, error) {
	wanted := words(query)
	var partial []T
	for _, item := range items {
		matches := false
		for _, name := range names(item) {
			has := words(name)
			if slices.Equal(has, wanted) {
				return item, nil
			}
			matches = matches || hasAll(has, wanted)
		}
		if matches {
			partial = append(partial, item)
		}
	}
	var none T
	switch len(partial) {
	case 1:
		return partial[0], nil
	case 0:
		return none, mcpauth.Errorf("No %s matches %q.", kind, query)
	}
	var choices []string
	for _, item := range partial[:min(len(partial), mostChoices)] {
		choices = append(choices, names(item)[0])
	}
	return none, mcpauth.Errorf("More than one %s matches %q: %s. Say which.", kind, query, strings.Join(choices, ", "))
}

func hasAll(has, wanted []string) bool {
	return len(wanted) > 0 && !slices.ContainsFunc(wanted, func(word string) bool { return !slices.Contains(has, word) })
}

// words returns the words of a name: sorted, lower case, and without a final s.
func words(name string) []string {
	var found []string
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		if word = strings.TrimSuffix(word, "s"); word != "" && word != "the" {
			found = append(found, word)
		}
	}
	slices.Sort(found)
	return found
}
