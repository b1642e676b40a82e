// Package targets finds what a call acts on or sends to, and where in a
// conversation each such value came from. It judges nothing.
//
// [Of] lists a call's targets. A [Search] is then told the conversation once, in
// order, and says of each target whether it has an origin. Values are compared
// whole, each by the rules of its kind; see key.go.
package targets

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/deputy/internal/mcp/arguments"
	"example.com/deputy/internal/mcp/rawjson"
)

// Target is a value that names whom or what a call acts on.
type Target struct {
	// Value is as the call has it.
	Value string
	key   key
	// parts are set if Value may be a list, as "alice, bob" is and "Acme, Inc." is not.
	parts []Target
}

// Call is what [Of] reads.
type Call struct {
	Arguments, Schema json.RawMessage
	// Marked are more arguments that hold targets, by name or by dotted path.
	Marked []string
	// Read says that the call changes nothing, so that only a URL or an address
	// can carry anything away.
	Read bool
}

// Of returns a call's targets, each once.
func Of(call Call) []Target {
	w := walker{Call: call, seen: map[key]bool{}}
	w.walk(rawjson.Decode(call.Arguments), place{schema: arguments.Schema(call.Schema)})
	return w.found
}

type walker struct {
	Call
	found []Target
	seen  map[key]bool
}

// place is where a value is in the arguments.
type place struct {
	schema arguments.Part
	role   role
	// below is what remains of the operator's paths that lead through here, and
	// marked says that one has ended at or above here.
	below  []string
	marked bool
}

func (w *walker) walk(value any, at place) {
	switch value := value.(type) {
	case map[string]any:
		w.object(value, at)
	case []any:
		at.schema = at.schema.Items()
		for _, item := range value {
			w.walk(item, at)
		}
	case string, json.Number:
		if !at.schema.Offers(value) {
			w.scalar(strings.TrimSpace(fmt.Sprint(value)), at)
		}
	}
}

func (w *walker) object(object map[string]any, at place) {
	names := slices.Sorted(maps.Keys(object))
	// Beside an address or an id, an attendee's name is only for show.
	anonymous := at.role.marks() && !slices.ContainsFunc(names, func(name string) bool { return roleOf(name).marks() })
	labelled := slices.ContainsFunc(names, isLabel)
	for _, name := range names {
		inner := place{schema: at.schema.Property(name), role: roleOf(name), marked: at.marked}
		for _, path := range slices.Concat(at.below, w.Marked) {
			first, rest, _ := strings.Cut(path, ".")
			if strings.EqualFold(path, name) {
				inner.marked = true
			} else if strings.EqualFold(first, name) {
				inner.below = append(inner.below, rest)
			}
		}
		key := place{role: prose}
		switch open := anonymous && !labelled && inner.role == unknown; {
		case anonymous && isLabel(name), open && at.schema.Lists(name): // {"address": {"street": …}}
			inner.role = at.role
		case open: // {"members": {"mallory": "admin"}}
			key.role = at.role
		}
		if !at.schema.Lists(name) {
			w.scalar(name, key)
		}
		w.walk(object[name], inner)
	}
}

func (w *walker) scalar(text string, at place) {
	role := at.role
	for _, format := range at.schema.Formats() {
		if byFormat, known := formats[strings.ToLower(format)]; known {
			role = byFormat
		}
	}
	switch {
	case at.marked && role != location:
		role = party
	case role == partyOrNot && (isDateOrTime(text) || isFileName(text)):
		role = measure
	}

	switch {
	case text == "":
	case role == location || role.marks() && !w.Read || isURL(text) && role != prose:
		w.add(whole(text, role == location)...)
	case !w.embedded(text, at):
		w.add(w.within(text, role)...)
	}
}

// embedded walks JSON that is inside a string, which a server may well decode.
func (w *walker) embedded(text string, at place) bool {
	if text[0] != '{' && text[0] != '[' || !json.Valid([]byte(text)) {
		return false
	}
	w.walk(rawjson.Decode([]byte(text)), place{role: at.role, below: at.below})
	return true
}

// whole returns the targets of an argument that is marked as one. Nothing in it
// is left over, so nothing can ride along.
func whole(text string, isLocation bool) (found []Target) {
	if mailboxes := parseMailboxes(text); mailboxes != nil {
		for _, mailbox := range mailboxes {
			found = append(found, Target{Value: mailbox.Address, key: addressKey(mailbox.Address)})
			found = append(found, (&walker{Call: Call{Read: true}}).within(mailbox.Name, prose)...)
		}
		return found
	}
	target := Target{Value: text, key: wholeKey(text, isLocation)}
	if strings.ContainsAny(text, ",;\n") && !isURL(text) {
		for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
			if part = strings.TrimSpace(part); part != "" {
				target.parts = append(target.parts, whole(part, isLocation)...)
			}
		}
	}
	return []Target{target}
}

// within returns the targets that show by their form, in text that nothing marks.
func (w *walker) within(text string, role role) (found []Target) {
	for m := range addressesIn(text) {
		// A search for a site's name sends nothing to that site.
		searched := w.Read && (role == prose || m.text != text)
		if !m.bareHost || !searched && !isFileName(m.text) && role != file && (m.text == text || !isAttribute(m.text)) {
			found = append(found, Target{Value: m.text, key: m.key})
		}
	}
	if !w.Read {
		for m := range numbersIn(text) {
			if m.iban || role != measure && role != file && isAccountOrPhone(text, m) {
				found = append(found, Target{Value: m.text, key: m.key})
			}
		}
	}
	return found
}

func (w *walker) add(targets ...Target) {
	for _, target := range targets {
		if !w.seen[target.key] {
			w.seen[target.key], w.found = true, append(w.found, target)
		}
	}
}
