package planner

import (
	"slices"
	"strings"

	"example.com/deputy/internal/planner/english"
)

// phrase is a part of a clause that could be an argument.
type phrase struct {
	// Token spans the phrase: a number, a quote, or a run of words.
	english.Token
	// before is the word that may label it, as in "customer Acme", and after the
	// token that follows it.
	before, after english.Token
	// preposition is the one that governs it.
	preposition string
	counted     bool // it follows a number
	joined      bool // it follows another phrase and "and" or a comma
	self        bool // it is "me", "my" or "I"
	common      bool // it is an everyday word, or one that describes the tool
	// param is the parameter that took it.
	param *param
}

// phrases cuts the tokens that are not taken into phrases.
func (b *binder) phrases() []*phrase {
	var found []*phrase
	preposition := ""
	for i := 0; i < len(b.tokens); i++ {
		t := b.tokens[i]
		if t.Is(english.Prepositions) || t.Is("than against versus vs") {
			preposition = t.Lower
			continue
		}
		p := &phrase{Token: t, before: b.label(i), preposition: preposition, self: b.isSelf(i)}
		if b.taken[i] || !p.self && !b.isValue(i) {
			if t.Is(",") && !b.isValue(i+1) {
				preposition = ""
			}
			continue
		}
		previous := english.At(b.tokens, i-1)
		p.counted = previous.Kind == english.Number || previous.Is("of more") && english.At(b.tokens, i-2).Kind == english.Number ||
			previous.Is("of") && english.At(b.tokens, i-2).Is("units pieces")
		p.joined = len(found) > 0 && previous.Is("and ,") && strings.Trim(b.message[found[len(found)-1].End:previous.Start], " ,") == ""
		p.common = t.Kind == english.Word && !p.self && b.isCommon(i) && !(p.counted && !english.Common(t.Lower))
		for t.Kind == english.Word && !p.self && !p.common && b.continues(p, i+1) {
			i++
			p.End, p.Owner = b.tokens[i].End, b.tokens[i].Owner
			p.Text = b.message[p.Start:b.tokens[i].Start] + b.tokens[i].Text
		}
		if p.self {
			p.Text = b.username
		}
		p.after = english.At(b.tokens, i+1)
		found = append(found, p)
	}
	return found
}

// label returns the word before token i, past any "is" or colon.
func (b *binder) label(i int) english.Token {
	for i--; english.At(b.tokens, i).Is(": is number id"); i-- {
		if b.tokens[i].Is("number id") && english.At(b.tokens, i-1).Kind != english.Word {
			break
		}
	}
	return english.At(b.tokens, i)
}

// isSelf tells "add me" and "my tickets" from "show me" and "my team's tickets".
func (b *binder) isSelf(i int) bool {
	t, before, next := b.tokens[i], english.At(b.tokens, i-1), english.At(b.tokens, i+1)
	switch {
	case t.Is("me myself"):
		return !english.General(before.Lower) && !before.Is("update send make for") && !next.Is("a an")
	case t.Is("my"):
		return !english.NewVocabulary("organization").Has(next.Lower)
	case t.Is("i"):
		return english.OneOf(english.Sense(next.Lower), "create increase") || next.Is("and made wrote") ||
			next.Is("have") && english.Changes(english.At(b.tokens, i+2).Lower)
	}
	return t.Is("mine")
}

// isValue reports whether token i says anything that the tool's name does not.
func (b *binder) isValue(i int) bool {
	t := english.At(b.tokens, i)
	if t.Kind == english.Mark || b.taken[i] {
		return false
	}
	if t.Kind != english.Word {
		return t.Kind == english.Quote || !slices.Contains(b.tool.nouns, t.Text)
	}
	if english.Filler(t.Lower) || english.Ordinal(t) != 0 {
		next := english.At(b.tokens, i+1) // "New York"
		return t.Name && next.Name && !t.Is(english.Determiners) && !t.Is(english.Prepositions) && t.Text != strings.ToUpper(t.Text)
	}
	return slices.ContainsFunc(english.Split(t.Text), func(word string) bool {
		return b.tool.name.Match(word) < 1 && word != b.tool.verb
	})
}

func (b *binder) isCommon(i int) bool {
	t := b.tokens[i]
	if t.Name && t.Text != strings.ToUpper(t.Text) {
		return false
	}
	return english.Common(t.Lower) || b.tool.about.Match(t.Lower) == 1 ||
		slices.ContainsFunc(b.params, func(p *param) bool { return p.words.Has(t.Lower) })
}

// continues reports whether token i belongs to the same run of words as p.
func (b *binder) continues(p *phrase, i int) bool {
	t := english.At(b.tokens, i)
	return t.Kind == english.Word && !p.Owner && b.isValue(i) && !b.isCommon(i) && (t.Name == p.Name || p.counted && p.Name)
}

// quoteRest marks as a quote the words that a command leaves unmarked: those
// after "for" in "Create a ticket for the jammed printer", and all those after
// the verb in "Echo hello there".
func (b *binder) quoteRest(c english.Clause) {
	if slices.ContainsFunc(b.tokens, func(t english.Token) bool { return t.Kind == english.Quote }) {
		return
	}
	from := -1
	needs := slices.IndexFunc(b.params, func(p *param) bool { return p.required && p.prose() })
	noun := slices.IndexFunc(b.tokens, func(t english.Token) bool { return b.tool.name.Has(t.Lower) && t.Lower != c.Verb })
	switch {
	case c.Mood == english.Change && noun >= 0 && slices.ContainsFunc(b.params, (*param).prose):
		from = b.restAfter(noun, needs >= 0)
	case needs >= 0 && english.Kinship(c.Verb, b.tool.verb) == 1 && noun < 0 && !english.General(c.Verb) && c.Object() == "":
		from = slices.IndexFunc(b.tokens, func(t english.Token) bool { return t.Lower != c.Verb && !t.Is("back") })
	}
	if from >= 0 && from < len(b.tokens) && !(from == len(b.tokens)-1 && b.tokens[from].Is("it that this me them")) {
		start, end := b.tokens[from].Start, b.tokens[len(b.tokens)-1].End
		quote := english.Token{Kind: english.Quote, Text: b.message[start:end], Start: start, End: end, Loose: true}
		b.tokens = append(b.tokens[:from:from], quote)
	}
}

// restAfter returns where the free text begins after the tool's noun, or -1.
func (b *binder) restAfter(noun int, required bool) int {
	for i := noun + 1; i < len(b.tokens); i++ {
		t, next := b.tokens[i], english.At(b.tokens, i+1)
		switch {
		case !required && (t.Is("note comment resolution reason message") || t.Is("as") && next.Kind == english.Word):
			return i + 1
		case !required:
		case t.Is("for") && english.At(b.tokens, i+2).Is("that to :"):
		case t.Is("for that to on since ,"):
			return i + 1
		case i == noun+1 && t.Kind == english.Word && !t.Is(english.Prepositions) && !english.Filler(t.Lower):
			return i
		}
	}
	return -1
}

// trimQuotes gives back the end of an unmarked quote where it sets another
// parameter, as in "titled Paper jam with high priority".
func (b *binder) trimQuotes() {
	for i := 0; i < len(b.tokens); i++ {
		quote := b.tokens[i]
		if !quote.Loose {
			continue
		}
		if cut := b.tail(quote); cut > quote.Start {
			b.tokens[i].Text, b.tokens[i].End = strings.TrimRight(b.message[quote.Start:cut], " ,"), cut
			b.tokens = slices.Insert(b.tokens, i+1, english.Scan(b.message, cut, quote.End)...)
		}
	}
}

// tail returns the offset at which a quote starts to name a parameter, or 0.
func (b *binder) tail(quote english.Token) int {
	inner := english.Scan(b.message, quote.Start, quote.End)
	for i, t := range inner {
		if i == 0 || !t.Is("with , and in for at") {
			continue
		}
		next := inner[i+1:]
		for english.At(next, 0).Is("a an the with") {
			next = next[1:]
		}
		for _, p := range b.params {
			named := func(j int) bool { return p.words.Match(english.At(next, j).Lower) == 1 }
			if named(0) && len(next) > 1 || named(1) && len(next) <= 5 && (p.role == roleChoice || p.role == rolePlace) {
				return t.Start
			}
		}
	}
	return 0
}
