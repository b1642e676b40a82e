package mcpauth

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// inputSchema returns the JSON Schema of the struct T, and a JSON object of its
// fields' defaults.
func inputSchema[T any]() (schema, defaults json.RawMessage, err error) {
	root, err := schemaOf(reflect.TypeFor[T]())
	if err != nil {
		return nil, nil, err
	}
	values := map[string]json.RawMessage{}
	for name, property := range root.Properties {
		// The model would be told of a default that the tool never gets.
		if hasNestedDefault(property) {
			return nil, nil, fmt.Errorf("argument %s: default is for arguments, not for the fields inside one", name)
		}
		if property.Default != nil {
			values[name] = property.Default
		}
	}
	schema, schemaErr := json.Marshal(root)
	defaults, defaultsErr := json.Marshal(values)
	return schema, defaults, errors.Join(schemaErr, defaultsErr)
}

func outputSchema[T any]() (json.RawMessage, error) {
	root, err := schemaOf(reflect.TypeFor[T]())
	if err != nil {
		return nil, err
	}
	return json.Marshal(root)
}

func schemaOf(t reflect.Type) (*jsonschema.Schema, error) {
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%s is not a struct", t)
	}
	root, err := jsonschema.ForType(t, nil)
	if err != nil {
		return nil, err
	}
	if root.Properties == nil {
		root.Properties = map[string]*jsonschema.Schema{} // Some model providers insist on the key.
	}
	if err := applyTags(root, t); err != nil {
		return nil, err
	}
	// mcp-go skips validation if a schema is faulty, so find that out now.
	_, err = root.Resolve(&jsonschema.ResolveOptions{ValidateDefaults: true})
	return root, err
}

func hasNestedDefault(schema *jsonschema.Schema) bool {
	inner := append(slices.Collect(maps.Values(schema.Properties)), schema.Items, schema.AdditionalProperties)
	return slices.ContainsFunc(inner, func(s *jsonschema.Schema) bool {
		return s != nil && (s.Default != nil || hasNestedDefault(s))
	})
}

// applyTags adds to schema what the tags in t, at any depth, say.
func applyTags(schema *jsonschema.Schema, t reflect.Type) error {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return applyTags(schema, t.Elem())
	case (kind == reflect.Slice || kind == reflect.Array) && schema.Items != nil:
		return applyTags(schema.Items, t.Elem())
	case kind == reflect.Map && schema.AdditionalProperties != nil:
		return applyTags(schema.AdditionalProperties, t.Elem())
	case kind != reflect.Struct:
		return nil
	}
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		property := schema.Properties[cmp.Or(name, field.Name)]
		if property == nil || !field.IsExported() {
			continue
		}
		if err := errors.Join(constrain(property, field), applyTags(property, field.Type)); err != nil {
			return fmt.Errorf("field %s: %w", field.Name, err)
		}
	}
	return nil
}

func constrain(property *jsonschema.Schema, field reflect.StructField) error {
	kind := property.Type
	if len(property.Types) > 0 { // A pointer or a slice, which may also be null.
		kind = property.Types[len(property.Types)-1]
	}
	if field.Tag.Get("min") != "" && kind == "array" {
		property.Type, property.Types = kind, nil // Or null would slip past the bound.
	}
	property.Description = cmp.Or(field.Tag.Get("description"), property.Description)

	if values := field.Tag.Get("enum"); values != "" {
		if kind != "string" {
			return errors.New("enum is for strings")
		}
		for value := range strings.SplitSeq(values, ",") {
			property.Enum = append(property.Enum, strings.TrimSpace(value))
		}
	}
	if value, ok := field.Tag.Lookup("default"); ok {
		property.Default = json.RawMessage(value)
		if kind == "string" {
			property.Default, _ = json.Marshal(value) // A string always marshals.
		}
	}
	return errors.Join(
		bound(field.Tag.Get("min"), kind, &property.Minimum, &property.MinLength, &property.MinItems),
		bound(field.Tag.Get("max"), kind, &property.Maximum, &property.MaxLength, &property.MaxItems),
	)
}

// bound puts the number in tag into whichever keyword suits the JSON type kind.
func bound(tag, kind string, value **float64, length, items **int) error {
	if tag == "" {
		return nil
	}
	number, err := strconv.ParseFloat(tag, 64)
	if err != nil {
		return fmt.Errorf("the bound %q is not a number", tag)
	}
	switch kind {
	case "integer", "number":
		*value = &number
	case "string":
		*length = new(int(number))
	case "array":
		*items = new(int(number))
	default:
		return errors.New("min and max are for numbers, strings and lists")
	}
	return nil
}
