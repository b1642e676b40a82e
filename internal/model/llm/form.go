package llm

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sets"
	"example.com/deputy/orchestrator"
)

const (
	notNeeded = "none"
	// maxPaired bounds the further scopes of a server that are also offered in pairs.
	maxPaired = 4
)

// form is the router's question as a small model can answer it: one word for
// the request and one for each server, as in
// {"_intent": "command ticketing", "org": "none", "ticketing": "write"}.
type form []field

type field struct {
	server  orchestrator.Server
	choices []choice
}

// choice is a word for a server that is needed, and the scopes that it stands for.
type choice struct {
	word, description string
	scopes            []string
}

func formOf(servers []orchestrator.Server) (f form) {
	for _, server := range servers {
		f = append(f, field{server, choicesOf(server.Scopes)})
	}
	return f
}

// choicesOf calls the first scope, which every route has, "read", and a lone
// write scope "write". Any other goes by its name.
func choicesOf(scopes []broker.Scope) []choice {
	if len(scopes) == 0 {
		return []choice{{word: "read", description: "Look things up"}, {word: "write", description: "Make changes"}}
	}
	first := []string{scopes[0].Name}
	choices := []choice{{word: "read", description: scopes[0].Description, scopes: first}}
	writes := len(slices.DeleteFunc(slices.Clone(scopes[1:]), func(scope broker.Scope) bool { return !scope.Write }))
	for _, scope := range scopes[1:] {
		word := scope.Name
		if scope.Write && writes == 1 {
			word = "write"
		} else if word == notNeeded || word == "read" || word == "write" {
			word += " scope"
		}
		if scope.Write && writes > 1 {
			scope.Description += " (a write)"
		}
		choices = append(choices, choice{word, scope.Description, append(slices.Clip(first), scope.Name)})
	}
	if further := choices[1:]; len(further) <= maxPaired {
		for i, a := range further {
			for _, b := range further[i+1:] {
				choices = append(choices, choice{a.word + " and " + b.word, "Both", slices.Concat(a.scopes, b.scopes[1:])})
			}
		}
	}
	return choices
}

func (f field) words() []string {
	words := []string{notNeeded}
	for _, choice := range f.choices {
		words = append(words, choice.word)
	}
	return words
}

// schema has the servers in the order of the prompt, which a map would lose.
func (f form) schema() json.RawMessage {
	var names, properties []string
	add := func(name string, words []string) {
		names = append(names, name)
		properties = append(properties, fmt.Sprintf(`%s:{"type":"string","enum":%s}`, rawjson.Of(name), rawjson.Of(words)))
	}
	add(intentKey, f.intents())
	for _, field := range f {
		add(field.server.Name, field.words())
	}
	return fmt.Appendf(nil, `{"type":"object","properties":{%s},"required":%s,"additionalProperties":false}`, strings.Join(properties, ","), rawjson.Of(names))
}

// describe says all that the schema does, since providers need not show that to
// the model, and some ignore it.
func (f form) describe(system *strings.Builder) {
	system.WriteString(formExamples)
	for _, field := range f {
		fmt.Fprintf(system, "\n%s: %s", field.server.Name, field.server.Description)
		for _, choice := range field.choices {
			fmt.Fprintf(system, "\n- %q: %s", choice.word, choice.description)
		}
	}
	// It leans toward reading: a server too many costs a token, and one too few the turn.
	system.WriteString("\n\n" + `After the intent, each server has a value: "read" if the request may need to look something up there, ` +
		`"write" only if it tells you to change something there, and "none" only if it has nothing to do with that server.`)
}

// reminder shows the form with blanks. Without it, a small model that no schema
// binds carries out the request and does not route it. With a blank for the intent
// too, it picks no server.
func (f form) reminder() string {
	var words, blanks []string
	for _, field := range f {
		blanks = append(blanks, string(rawjson.Of(field.server.Name))+": ?")
		for _, word := range field.words() {
			words = sets.Union(words, []string{string(rawjson.Of(word))})
		}
	}
	last := len(words) - 1
	return fmt.Sprintf("\n\n[Route that request. Replace each ? with %s or %s: {%s}]", strings.Join(words[:last], ", "), words[last], strings.Join(blanks, ", "))
}

// read takes the first object in text that names a server. It is usable only if
// each server that it names is named once, with a word that was offered.
func (f form) read(text string) (picks []orchestrator.Pick, usable bool) {
	for found := range objectsIn(text) {
		var named []string
		intent := found.Get(intentKey).Str
		for name, word := range found.ForEach {
			i := slices.IndexFunc(f, func(field field) bool { return field.server.Name == name.Str })
			if i < 0 {
				continue
			}
			j := slices.IndexFunc(f[i].choices, func(choice choice) bool { return choice.word == word.Str })
			if slices.Contains(named, name.Str) || j < 0 && word.Str != notNeeded {
				return nil, false
			}
			if named = append(named, name.Str); j >= 0 {
				picks = append(picks, orchestrator.Pick{Name: name.Str, Scopes: f.narrow(intent, f[i].server, f[i].choices[j].scopes)})
			}
		}
		if named != nil {
			return picks, true
		}
	}
	return nil, false
}
