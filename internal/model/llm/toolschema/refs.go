package toolschema

import (
	"maps"
	"slices"

	"example.com/deputy/internal/mcp/rawjson"
)

// flatten returns a copy of schema with $ref, allOf and a lone alternative to
// null merged into it. The null becomes nullable.
func (c *cleaner) flatten(schema object, depth int) object {
	flat := object{}
	if c.parts++; depth > maxDepth || c.parts > maxParts || c.bytes > fullBytes {
		ref, _ := schema["$ref"].(string)
		if flat["type"], flat["description"] = schema["type"], schema["description"]; ref != "" {
			flat["type"] = asObject(rawjson.Resolve(c.root, ref))["type"]
		}
		return flat
	}
	own, parts := maps.Clone(schema), slices.Clip(asList(schema["allOf"]))
	if ref, ok := schema["$ref"].(string); ok && slices.Contains(c.open, ref) {
		parts = append(parts, object{"type": asObject(rawjson.Resolve(c.root, ref))["type"], "description": "Nested, with the same shape as above."})
	} else if ok {
		c.open, parts = append(c.open, ref), append(parts, rawjson.Resolve(c.root, ref))
	}
	for _, keyword := range []string{"anyOf", "oneOf"} {
		rest := slices.DeleteFunc(slices.Clone(asList(schema[keyword])), isNull)
		if len(rest) == 1 {
			parts = append(parts, rest[0])
			if delete(own, keyword); len(asList(schema[keyword])) > 1 {
				own["nullable"] = true
			}
		}
	}
	for _, part := range parts[:min(len(parts), maxParts)] {
		mergeSchema(flat, c.flatten(asObject(part), depth+1))
	}
	mergeSchema(flat, own)
	return flat
}

func mergeSchema(into, from object) {
	properties, required := object{}, slices.Concat(asList(into["required"]), asList(from["required"]))
	maps.Copy(properties, asObject(into["properties"]))
	maps.Copy(properties, asObject(from["properties"]))
	maps.Copy(into, from)
	if into["required"] = required; into["properties"] != nil {
		into["properties"] = properties
	}
}

func asObject(value any) object {
	o, _ := value.(object)
	return o
}

func asList(value any) []any {
	list, _ := value.([]any)
	return list
}
