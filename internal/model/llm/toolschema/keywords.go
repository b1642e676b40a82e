package toolschema

import (
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/bounded"
)

// maxValue bounds one description, enum or default, so that it leaves room for
// the other properties.
const maxValue = 16 << 10

var (
	jsonTypes = []string{"object", "array", "string", "number", "integer", "boolean"}
	// bounds are the keywords that nearly every provider takes, if they are numbers.
	bounds = []string{"minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"}
	// spelledOut are the keywords that some provider refuses, and that are
	// worth telling the model in the description.
	spelledOut = []string{"enum", "format", "pattern", "exclusiveMinimum", "exclusiveMaximum", "multipleOf", "uniqueItems"}
	// plainPattern matches the patterns that every provider's engine compiles.
	plainPattern = regexp.MustCompile(`^\^(?:[\w .,:@/|+*\[\]{}^-]|\\[.dw-])*\$$`)
)

// afford returns value as JSON, or "" if there is no room for it. Even then it
// counts, so that a huge value is not encoded at every reference to it.
func (c *cleaner) afford(value any) string {
	if c.bytes > fullBytes {
		return ""
	}
	encoded := rawjson.Of(value)
	if c.bytes += min(len(encoded), maxValue); len(encoded) > maxValue {
		return ""
	}
	return string(encoded)
}

// dropIdleLimits drops the limits that no model would cross, and that only cost
// tokens: a length beyond any reply's, and the range that Zod gives every integer.
func dropIdleLimits(in object) {
	const longestReply, safeInteger = 100_000, "9007199254740991"
	maps.DeleteFunc(in, func(keyword string, value any) bool {
		number, _ := value.(json.Number)
		length, _ := number.Int64()
		return keyword == "maxLength" && length >= longestReply || keyword == "maximum" && number == safeInteger || keyword == "minimum" && number == "-"+safeInteger
	})
}

func (c *cleaner) cleanString(out, in object) {
	choices := slices.DeleteFunc(slices.Clone(asList(in["enum"])), func(choice any) bool { return typeOf(choice) != "string" })
	if len(choices) > 0 && !slices.Contains(choices, "") && c.afford(choices) != "" { // Gemini refuses an empty one.
		out["enum"] = choices
	}
	if in["format"] == "date-time" {
		out["format"] = in["format"]
	}
	if pattern, _ := in["pattern"].(string); pattern != "" && !c.without.Limits && c.afford(pattern) != "" && plainPattern.MatchString(pattern) {
		if _, err := regexp.Compile(pattern); err == nil {
			out["pattern"] = pattern
		}
	}
}

// describe returns the description of in, with the constraints that out lacks.
func (c *cleaner) describe(out, in object, depth int) string {
	if c.bytes > fullBytes {
		return ""
	}
	description, _ := in["description"].(string)
	title, _ := in["title"].(string)
	description = bounded.Text(cmp.Or(description, title), maxValue, "…")
	c.bytes += len(description)

	keywords := spelledOut
	if c.without.Limits {
		keywords = slices.Concat(spelledOut, bounds)
	}
	for _, keyword := range keywords {
		if in[keyword] == nil || out[keyword] != nil {
			continue
		}
		if value := c.afford(in[keyword]); value != "" {
			description += " (" + keyword + ": " + value + ")"
		}
	}
	// Several providers refuse or drop additionalProperties.
	if values := asObject(in["additionalProperties"]); len(values) > 0 {
		description += " (any keys, each with a value like: " + cmp.Or(c.afford(c.clean(values, depth+1)), "{}") + ")"
	} else if takesOtherKeys(in) || in["type"] == "object" && in["properties"] == nil && out["properties"] == nil && out["anyOf"] == nil {
		description += " (any keys)"
	}
	return description
}

// takesOtherKeys reports whether a schema says that it takes keys that it does not list.
func takesOtherKeys(in object) bool {
	return in["additionalProperties"] == true || asObject(in["additionalProperties"]) != nil
}

func isNull(schema any) bool { return asObject(schema)["type"] == "null" }

// allowsNull also knows OpenAPI's nullable.
func allowsNull(in object) bool {
	return in["nullable"] == true || slices.Contains(asList(in["type"]), "null") ||
		in["type"] == nil && slices.Contains(asList(in["enum"]), nil) ||
		slices.ContainsFunc(asList(in["anyOf"]), isNull) || slices.ContainsFunc(asList(in["oneOf"]), isNull)
}

// typesOf returns the types that a schema states or implies, without null.
func typesOf(in object) (types []string) {
	add := func(name string) {
		if slices.Contains(jsonTypes, name) && !slices.Contains(types, name) {
			types = append(types, name)
		}
	}
	for _, stated := range append(slices.Clip(asList(in["type"])), in["type"]) {
		name, _ := stated.(string)
		add(strings.ToLower(name))
	}
	switch {
	case types != nil:
	case in["properties"] != nil || takesOtherKeys(in):
		add("object")
	case in["items"] != nil || in["prefixItems"] != nil:
		add("array")
	default:
		for _, choice := range asList(in["enum"]) {
			add(typeOf(choice))
		}
	}
	return types
}

func typeOf(value any) string {
	switch value.(type) {
	case string:
		return "string"
	case json.Number:
		return "number"
	case bool:
		return "boolean"
	}
	return ""
}
