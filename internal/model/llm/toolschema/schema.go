// Package toolschema rewrites a tool's input schema in the part of JSON Schema
// that providers take: an object at the top, one type for each value, no
// references and no const. The result only guides the model; the server validates.
package toolschema

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"example.com/deputy/internal/mcp/rawjson"
)

// References can make a small schema large, so what is made of one is bounded.
const (
	maxDepth = 16
	maxParts = 2000
	// Beyond fullBytes a part keeps only its type, and beyond maxBytes it is left out.
	fullBytes = 64 << 10
	maxBytes  = 96 << 10
	// partBytes is about what a part takes besides its texts.
	partBytes = 24
)

// Without names what only some providers refuse. It then moves to the description.
type Without struct {
	// Limits are lengths, counts and patterns, which make a grammar large.
	Limits bool
	// Null is a value's being allowed to be null.
	Null bool
}

type object = map[string]any

// Clean returns the schema that a model is shown for raw, which may be anything.
func Clean(raw json.RawMessage, without Without) map[string]any {
	root := asObject(rawjson.Decode(raw))
	c := cleaner{root: root, without: without, open: []string{"#"}}
	top := c.clean(root, 0)

	// Alternatives are refused at the top, so the model is shown the
	// properties of them all.
	properties, cleaned := object{}, object{"type": "object"}
	for _, alternative := range append(asList(top["anyOf"]), top) {
		maps.Copy(properties, asObject(asObject(alternative)["properties"]))
	}
	if cleaned["properties"] = properties; top["required"] != nil {
		cleaned["required"] = top["required"]
	}
	if len(properties) == 0 && takesOtherKeys(root) {
		cleaned["description"], cleaned["additionalProperties"] = top["description"], true
	}
	return cleaned
}

type cleaner struct {
	root    object
	without Without
	// parts and bytes count what has been made so far.
	parts, bytes int
	// open holds the references that led to the part being cleaned.
	open []string
}

func (c *cleaner) clean(schema any, depth int) object {
	defer func(outer []string) { c.open = outer }(c.open)
	if c.bytes += partBytes; c.bytes > maxBytes {
		return object{}
	}
	in := c.flatten(asObject(schema), depth)
	if value, ok := in["const"]; ok {
		in["enum"] = []any{value}
	}
	dropIdleLimits(in)

	out, types := object{}, typesOf(in)
	if len(types) == 1 {
		out = c.cleanAs(types[0], in, depth)
	}
	var alternatives []any
	for _, alternative := range slices.Concat(asList(in["anyOf"]), asList(in["oneOf"])) {
		if c.bytes > maxBytes {
			break
		}
		if cleaned := c.clean(alternative, depth+1); cleaned["type"] != nil || cleaned["anyOf"] != nil {
			alternatives = append(alternatives, cleaned)
		}
	}
	if len(types) > 1 && alternatives == nil {
		for _, name := range types {
			alternatives = append(alternatives, c.cleanAs(name, in, depth))
		}
	}
	if len(alternatives) > 0 {
		out = withAlternatives(out, alternatives)
	}

	description := c.describe(out, in, depth)
	if depth > 0 && len(out) > 0 && allowsNull(in) {
		if c.without.Null {
			description += " (may be null)"
		} else {
			out = orNull(out)
		}
	}
	if description = strings.TrimSpace(description); description != "" {
		out["description"] = description
	}
	if in["default"] != nil && c.afford(in["default"]) != "" {
		out["default"] = in["default"]
	}
	return out
}

// orNull uses anyOf, since more providers take that than a list of types.
func orNull(schema object) object {
	alternatives := asList(schema["anyOf"])
	if alternatives == nil {
		alternatives = []any{schema}
	}
	return object{"anyOf": append(alternatives, object{"type": "null"})}
}

// withAlternatives leaves no type beside anyOf, which Gemini refuses.
func withAlternatives(out object, alternatives []any) object {
	properties := asObject(out["properties"])
	if properties == nil {
		return object{"anyOf": alternatives}
	}
	for _, alternative := range alternatives {
		for name, property := range asObject(asObject(alternative)["properties"]) {
			if properties[name] == nil {
				properties[name] = property
			}
		}
	}
	return out
}

// cleanAs returns the keywords of in that apply to one type.
func (c *cleaner) cleanAs(name string, in object, depth int) object {
	out := object{"type": name}
	for _, keyword := range bounds {
		if number, ok := in[keyword].(json.Number); ok && !c.without.Limits && c.afford(number) != "" {
			out[keyword] = number
		}
	}
	switch name {
	case "object":
		c.cleanObject(out, in, depth)
	case "array":
		items := in["items"]
		if tuple := slices.Concat(asList(items), asList(in["prefixItems"])); len(tuple) > 0 {
			items = object{"anyOf": tuple}
		}
		out["items"] = c.clean(items, depth+1)
	case "string":
		c.cleanString(out, in)
	}
	return out
}

// cleanObject gives no properties to an object that has none of its own and is
// not closed: an empty list of them is read as "no keys".
func (c *cleaner) cleanObject(out, in object, depth int) {
	properties, given := object{}, asObject(in["properties"])
	var required []any
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if c.bytes += len(key); c.bytes > maxBytes {
			break
		}
		properties[key] = c.clean(given[key], depth+1)
		if slices.Contains(asList(in["required"]), any(key)) {
			required = append(required, key)
		}
	}
	if len(properties) > 0 || in["additionalProperties"] == false {
		out["properties"] = properties
	}
	if required != nil {
		out["required"] = required
	}
}
