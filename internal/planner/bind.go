package planner

import (
	"encoding/json"
	"slices"
	"strings"

	"example.com/deputy/internal/planner/english"
	"example.com/deputy/internal/planner/markdown"
)

// binder fills one tool's parameters from one clause.
type binder struct {
	tool     *tool
	params   []*param
	username string
	message  string
	tokens   []english.Token
	// taken marks the tokens that named a choice or a flag.
	taken map[int]bool
	// down is set if the clause takes something away.
	down bool
}

// binding is what a clause gave.
type binding struct {
	args markdown.Object
	// others are the arguments of further calls: "tickets 1 and 2" makes two.
	others []markdown.Object
	// spare are the phrases that no parameter took.
	spare []*phrase
}

func bind(t *tool, params []*param, c english.Clause, username string) binding {
	b := binder{tool: t, params: params, username: username, message: c.Message, tokens: slices.Clone(c.Tokens), taken: map[int]bool{}}
	b.down = english.OneOf(english.Sense(c.Verb), "decrease remove delete") ||
		slices.ContainsFunc(c.Tokens, func(t english.Token) bool { return t.Is("down") })
	b.quoteRest(c)
	b.trimQuotes()
	var bound binding
	for _, p := range params {
		if value := b.keyword(p); value != nil {
			bound.args = with(bound.args, p, value)
		}
	}
	phrases := b.phrases()
	b.assign(phrases)
	for _, p := range params {
		for _, ph := range phrases {
			if ph.param == p {
				bound.args = with(bound.args, p, b.value(p, ph))
			}
		}
	}
	b.repeat(&bound, phrases)
	return bound
}

// with returns args with p set to value, or with value added if p is a list.
func with(args markdown.Object, p *param, value any) markdown.Object {
	if _, whole := value.([]any); p.list && !whole {
		items, _ := args.Get(p.name).([]any)
		value = append(slices.Clone(items), value)
	}
	args = slices.Clone(args)
	if i := slices.IndexFunc(args, func(f markdown.Field) bool { return f.Key == p.name }); i >= 0 {
		args[i].Value = value
		return args
	}
	return append(args, markdown.Field{Key: p.name, Value: value})
}

// keyword returns the choice or flag that the clause names, or nil.
func (b *binder) keyword(p *param) any {
	negated := func(i int) bool {
		return english.At(b.tokens, i-1).Is("not no without non") || english.At(b.tokens, i-2).Is("not")
	}
	if p.role == roleFlag {
		if i := slices.IndexFunc(b.tokens, func(t english.Token) bool { return p.words.Has(t.Lower) && !b.tool.name.Has(t.Lower) }); i >= 0 {
			b.taken[i] = true
			return !negated(i) && !english.At(b.tokens, i+1).Is("off false no")
		}
	}
	choice, at, length := b.choice(p)
	if at < 0 {
		return nil
	}
	for i := range length {
		b.taken[at+i] = true
	}
	if !negated(at) {
		return choice
	}
	if others := slices.DeleteFunc(slices.Clone(p.choices), func(c string) bool { return c == choice || english.Filler(c) }); len(others) == 1 {
		return others[0]
	}
	return nil
}

// choice finds the enum value that is spelled out, or else one that has a
// synonym in the clause. It finds none if two are spelled out.
func (b *binder) choice(p *param) (choice string, at, length int) {
	at, top := -1, 0.0
	for _, option := range p.choices {
		words, vocabulary := english.Split(option), english.NewVocabulary(option)
		for i, t := range b.tokens {
			points, n := vocabulary.Match(t.Lower), 1
			switch {
			case strings.EqualFold(t.Text, option) && !t.Is("all any"):
				points = 1
			case len(words) > 1:
				n, points = len(words), 0
				if slices.EqualFunc(words, b.tokens[i:min(i+n, len(b.tokens))], func(w string, t english.Token) bool { return w == t.Lower }) {
					points = 1
				}
			case t.Lower != option && strings.HasSuffix(t.Lower, "ed") && !strings.HasSuffix(option, "ed"):
				points = 0 // The tickets that I opened need not be open.
			}
			if points == 1 && top == 1 && option != choice {
				return "", -1, 0
			}
			if points > top && !b.taken[i] {
				choice, at, length, top = option, i, n, points
			}
		}
	}
	return choice, at, length
}

// assign pairs parameters with phrases, the surest pair first.
func (b *binder) assign(phrases []*phrase) {
	filled := map[*param]bool{}
	for {
		var to *param
		var from *phrase
		top := 0
		for _, p := range b.params {
			for _, ph := range phrases {
				if ph.param != nil || filled[p] && !p.list {
					continue
				}
				if points := b.fit(p, ph); points > top {
					to, from, top = p, ph, points
				}
			}
		}
		if to == nil {
			return
		}
		from.param, filled[to] = to, true
	}
}

// repeat turns the rest of "1, 2 and 3" or "10 bats and 5 balls" into further
// calls, and collects the phrases that are left.
func (b *binder) repeat(bound *binding, phrases []*phrase) {
	repeating := false
	for i, ph := range phrases {
		var like *param
		for _, earlier := range phrases[:i] {
			if earlier.param != nil && earlier.Kind == ph.Kind {
				like = earlier.param
			}
		}
		usable := ph.param == nil && like != nil && !like.prose() && !ph.common
		switch repeating = usable && (ph.joined || repeating && ph.counted); {
		case repeating && ph.joined:
			bound.others = append(bound.others, with(bound.args, like, b.value(like, ph)))
		case repeating:
			last := &bound.others[len(bound.others)-1]
			*last = with(*last, like, b.value(like, ph))
		case ph.param == nil:
			bound.spare = append(bound.spare, ph)
		}
	}
}

// value returns a phrase in the form that p takes.
func (b *binder) value(p *param, ph *phrase) any {
	switch {
	case p.role == roleDelta && b.down:
		return json.Number("-" + strings.TrimPrefix(ph.Text, "-"))
	case p.numeric:
		return json.Number(ph.Text)
	case p.role == roleZone:
		return timeZone(ph.Text)
	case p.role == rolePerson && ph.Kind == english.Word && !ph.self && !strings.Contains(ph.Text, " "):
		return strings.ToLower(ph.Text)
	case p.role == roleQuery && ph.Loose:
		return strings.TrimPrefix(strings.TrimPrefix(ph.Text, "the "), "a ")
	}
	return ph.Text
}
