package arguments

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/bounded"
)

// maxVisits bounds the work for one value, whatever a schema's references do.
const maxVisits = 256

// document is a tool's whole schema. One that cannot be read accepts anything.
type document struct{ top any }

// shape is a schema with no alternatives in it. An empty one accepts anything.
type shape map[string]any

// shapes are the alternatives that a value may take.
type shapes []shape

var anything = shapes{nil}

// documents are shared, and never changed. A decoded schema is several times its text.
var documents = bounded.Memo[struct{}, *document]{MaxBytes: 1 << 20}

func parseSchema(schema json.RawMessage) *document {
	return documents.Get(struct{}{}, schema, func(schema []byte) *document {
		return &document{top: rawjson.Decode(schema)}
	})
}

// shapes follows a schema's references and unions. What it cannot follow may be
// anything, so nothing is changed on a guess.
func (d *document) shapes(schema any) (found shapes) {
	for queue, visits := []any{schema}, 0; len(queue) > 0; visits++ {
		s, _ := queue[0].(map[string]any)
		queue = queue[1:]
		if visits == maxVisits {
			return anything
		}
		if s["nullable"] == true { // OpenAPI's spelling.
			found = append(found, shape{"type": "null"})
		}
		ref, isRef := s["$ref"].(string)
		switch all := list(s["allOf"]); {
		case isRef:
			queue = append(queue, rawjson.Resolve(d.top, ref))
		case s["type"] != nil:
			found = append(found, s)
		case len(list(s["anyOf"]))+len(list(s["oneOf"])) > 0:
			queue = append(append(queue, list(s["anyOf"])...), list(s["oneOf"])...)
		case len(all) == 1:
			queue = append(queue, all[0])
		default:
			found = append(found, s)
		}
	}
	return found
}

func list(value any) []any {
	items, _ := value.([]any)
	return items
}

// kindOf names a value's type as JSON Schema does. 1.0 counts as a number and
// no integer, since many servers read it so.
func kindOf(value gjson.Result) string {
	switch {
	case value.IsObject():
		return "object"
	case value.IsArray():
		return "array"
	case value.IsBool():
		return "boolean"
	case value.Type == gjson.Number && !strings.ContainsAny(value.Raw, ".eE"):
		return "integer"
	}
	return strings.ToLower(value.Type.String())
}

func (s shape) hasType(kind string) bool {
	named := s["type"] == nil || s["type"] == kind || slices.Contains(list(s["type"]), any(kind))
	return named || kind == "integer" && s.hasType("number")
}

// choices returns the values of a shape's enum or const.
func (s shape) choices() (choices []gjson.Result) {
	values := list(s["enum"])
	if constant, ok := s["const"]; ok {
		values = []any{constant}
	}
	for _, value := range values {
		choices = append(choices, gjson.ParseBytes(rawjson.Of(value)))
	}
	return choices
}

func (s shape) property(name string) any {
	properties, _ := s["properties"].(map[string]any)
	if property, listed := properties[name]; listed || s["patternProperties"] != nil {
		return property
	}
	return s["additionalProperties"]
}

func (s shape) requires(name string) bool { return slices.Contains(list(s["required"]), any(name)) }

func (all shapes) choices() (choices []gjson.Result) {
	for _, s := range all {
		choices = append(choices, s.choices()...)
	}
	return choices
}

// accept reports whether a shape has value's type, and value among any choices.
func (all shapes) accept(value gjson.Result) bool {
	same := func(choice gjson.Result) bool { return choice.Type == value.Type && choice.String() == value.String() }
	return slices.ContainsFunc(all, func(s shape) bool {
		choices := s.choices()
		return s.hasType(kindOf(value)) && (choices == nil || slices.ContainsFunc(choices, same))
	})
}

// only returns the shape of a type, if exactly one has it.
func (all shapes) only(kind string) (shape, bool) {
	typed := slices.DeleteFunc(slices.Clone(all), func(s shape) bool { return !s.hasType(kind) })
	if len(typed) != 1 {
		return nil, false
	}
	return typed[0], true
}
