package planner

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/model/planner/english"
	"example.com/deputy/internal/model/planner/markdown"
	"example.com/deputy/orchestrator"
)

// conversation is a prompt, read as turns.
type conversation struct {
	prompt orchestrator.Prompt
	tools  []*tool
	turns  []turn // never empty; the last is the one being planned
	depth  int    // how many turns back this view of the conversation ends
}

type turn struct {
	request  string
	outcomes []outcome
	answer   string
}

// outcome is a call with its result.
type outcome struct {
	call   orchestrator.Call
	result orchestrator.Result
}

func newConversation(prompt orchestrator.Prompt) *conversation {
	c := &conversation{prompt: prompt, turns: []turn{{}}}
	for _, t := range prompt.Tools {
		c.tools = append(c.tools, newTool(t))
	}
	for _, message := range prompt.Messages {
		switch t := c.current(); message.Role {
		case orchestrator.RoleUser:
			c.turns = append(c.turns, turn{request: message.Content})
		case orchestrator.RoleAssistant:
			t.answer += message.Content
			for _, call := range message.Calls {
				t.outcomes = append(t.outcomes, outcome{call: call})
			}
		case orchestrator.RoleTool:
			if i := slices.IndexFunc(t.outcomes, func(o outcome) bool { return o.call.ID == message.CallID && o.result.Status == "" }); i >= 0 {
				t.outcomes[i].result = message.Result
			}
		}
	}
	return c
}

func (c *conversation) current() *turn { return &c.turns[len(c.turns)-1] }

// outcomes returns those of the last few turns before the current one.
func (c *conversation) outcomes() []outcome {
	var all []outcome
	for _, t := range c.turns[max(0, len(c.turns)-1-maxLookback) : len(c.turns)-1] {
		all = append(all, t.outcomes...)
	}
	return all
}

// tool returns the tool of a call, if this turn has it.
func (c *conversation) tool(call orchestrator.Call) *tool {
	if i := slices.IndexFunc(c.tools, func(t *tool) bool { return t.Server == call.Server && t.Name == call.Tool }); i >= 0 {
		return c.tools[i]
	}
	return nil
}

// advance pairs the steps with the calls that the turn has made, and returns the
// next calls. Those never mix reads with writes, so that a read sees the write
// before it, and stop at a step that refers to a result still to come.
func (c *conversation) advance(steps []step) (_ []step, calls []orchestrator.Call) {
	known, made, reading := c.outcomes(), c.current().outcomes, false
	latest := c.turns[max(0, len(c.turns)-2)].outcomes
	for i := range steps {
		s := &steps[i]
		if s.tool == nil {
			continue
		}
		if len(calls) > 0 && (s.waits() || s.tool.ReadOnly != reading) {
			break
		}
		s.resolve(known, latest)
		switch {
		case s.waits():
		case len(made) > 0:
			latest = c.current().outcomes[:len(c.current().outcomes)-len(made)+1]
			s.outcome, known, made = &made[0], append(known, made[0]), made[1:]
			if !s.tool.ReadOnly && s.outcome.call.Arguments != encode(s.args) { // The user corrected them.
				s.args = s.outcome.arguments()
			}
		default:
			id := fmt.Sprintf("call_%d_%d", len(c.turns)-1, len(c.current().outcomes)+len(calls)+1)
			if reading = s.tool.ReadOnly; reading {
				s.doubt = ""
			}
			calls = append(calls, orchestrator.Call{ID: id, Server: s.tool.Server, Tool: s.tool.Name, Arguments: encode(s.args), Doubt: s.doubt})
		}
	}
	// The tools can change while an approval waits. What was done is still told.
	for i, o := range made {
		steps = append(steps, step{tool: newTool(orchestrator.Tool{Name: o.call.Tool}), binding: binding{args: o.arguments()}, outcome: &made[i]})
	}
	return steps, calls
}

// resolve fills in what the step refers to or takes for granted. latest are
// the calls of this turn so far, or else those of the turn before.
func (s *step) resolve(known, latest []outcome) {
	if !s.waits() {
		return
	}
	for _, p := range s.params {
		value := s.args.Get(p.name)
		if value == nil && s.refers && (p.required || p.role == roleAmount || p.role == roleParty) {
			// "It" is plain only as the subject of the one call just made, which worked.
			plain := len(latest) == 1 && latest[0].result.Status == orchestrator.CallOK && recall(latest, *s, p) != nil
			if value = recall(known, *s, p); value != nil && !plain {
				s.doubt = cmp.Or(s.doubt, doubtArgument(p))
			}
		}
		if value == nil && s.assumes(p) {
			value = json.Number("1")
		}
		if value != nil {
			s.args = with(s.args, p, value)
		}
	}
}

// encode writes arguments as a JSON object.
func encode(args markdown.Object) string {
	fields := map[string]any{}
	for _, f := range args {
		fields[f.Key] = f.Value
	}
	encoded, _ := rawjson.Plain(fields) // They came from the scanner or from valid JSON.
	return string(encoded)
}

func (o outcome) arguments() markdown.Object {
	args, _ := markdown.Decode([]byte(o.call.Arguments)).(markdown.Object)
	return args
}

// value returns the structured result, or JSON that came as text, or nil.
func (o outcome) value() any {
	data, text := o.result.Structured, strings.TrimSpace(o.result.Text)
	if len(data) == 0 && strings.IndexAny(text, "{[") == 0 {
		data = []byte(text)
	}
	return markdown.Decode(data)
}

func (o outcome) nextCursor() string {
	object, _ := o.value().(markdown.Object)
	for _, f := range object {
		if cursor, ok := f.Value.(string); ok && slices.Equal(english.Split(f.Key), []string{"next", "cursor"}) {
			return cursor
		}
	}
	return ""
}

// id returns the one record that the call was about, or the one at the step's
// place in the list that it returned.
func (o outcome) id(s step, p *param) any {
	if value := o.arguments().Get(p.name); value != nil {
		return value
	}
	if !slices.ContainsFunc(english.Split(o.call.Tool), s.tool.name.Has) {
		return nil // Its ids are those of another kind of record.
	}
	object, _ := o.value().(markdown.Object)
	rows := markdown.Rows(o.value())
	for _, f := range object {
		if inner, ok := f.Value.(markdown.Object); ok && len(object) == 1 {
			object = inner
		} else if len(rows) == 0 {
			rows = markdown.Rows(f.Value)
		}
	}
	switch {
	case len(rows) == 1 && s.place <= 1:
		object = rows[0]
	case s.place > 0 && s.place <= len(rows):
		object = rows[s.place-1]
	case s.place < 0 && len(rows) > 0:
		object = rows[len(rows)-1]
	}
	for _, key := range []string{p.name, "id"} {
		switch value := object.Get(key).(type) {
		case string, json.Number:
			return value
		}
	}
	return nil
}
