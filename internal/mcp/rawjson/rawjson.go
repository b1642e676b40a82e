// Package rawjson reads and changes parts of a JSON value without decoding the
// rest, so that numbers keep their digits and objects their order. What is not
// valid has no parts. What it returns may share memory with what it was given.
package rawjson

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

// Each stands, in a path, for every element of an array or member of an object.
const Each = "*"

// Of encodes a value made of strings, numbers and valid JSON, which cannot fail.
func Of(value any) json.RawMessage {
	encoded, _ := json.Marshal(value)
	return encoded
}

// Valid reports whether data is one JSON value.
func Valid(data []byte) bool {
	return skipSpace(data, skipValue(data, skipSpace(data, 0))) == len(data)
}

// Plain is [json.Marshal] for text that people or models read: it leaves <, > and & as they are.
func Plain(value any) (json.RawMessage, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSpace(out.Bytes()), err
}

// Decode returns data with each number as a [json.Number], or nil if it is not JSON.
func Decode(data []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	_ = decoder.Decode(&value) // A failure leaves it nil.
	return value
}

var unescapePointer = strings.NewReplacer("~1", "/", "~0", "~")

// Resolve follows a $ref (RFC 6901) within a decoded document. It fetches nothing.
func Resolve(document any, ref string) any {
	steps := strings.Split(ref, "/")
	if steps[0] != "#" {
		return nil
	}
	for _, step := range steps[1:] {
		list, _ := document.([]any)
		object, _ := document.(map[string]any)
		document = object[unescapePointer.Replace(step)]
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(list) {
			document = list[i]
		}
	}
	return document
}

// Text returns the string that value holds, or "" if it holds something else.
func Text(value json.RawMessage) string { return gjson.ParseBytes(value).Str }

// Members returns the members of an object. Anything else has none.
func Members(value json.RawMessage) map[string]json.RawMessage {
	members := map[string]json.RawMessage{}
	for _, m := range Split(value).members {
		members[string(m.name)] = m.value
	}
	return members
}

// Elements returns the elements of an array. Anything else has none.
func Elements(value json.RawMessage) (elements []json.RawMessage) {
	start := skipSpace(value, 0)
	if at(value, start) != '[' || walk(value, start, func(_ []byte, start int) int {
		end := skipValue(value, start)
		elements = append(elements, between(value, start, end))
		return end
	}) == invalid {
		return nil
	}
	return elements
}

// Edit returns value with change applied to whatever is at path. Where change
// returns nil, that part is removed. If nothing changes, value itself is returned.
//
// Keys match in any case, since some parsers read them so.
func Edit(value json.RawMessage, change func(json.RawMessage) json.RawMessage, path ...string) json.RawMessage {
	if len(path) == 0 {
		return change(value)
	}
	if path[0] != Each || at(value, skipSpace(value, 0)) != '[' {
		return Split(value).Edit(change, path...).Bytes()
	}
	elements, changed := Elements(value), false
	kept := elements[:0]
	for _, element := range elements {
		edited := Edit(element, change, path[1:]...)
		if changed = changed || !bytes.Equal(edited, element); edited != nil {
			kept = append(kept, edited)
		}
	}
	if !changed {
		return value
	}
	return Array(kept)
}

func leadsTo(step string, name []byte) bool {
	return step == Each || strings.EqualFold(string(name), step)
}

// Rewrite makes a change for [Edit] of one for strings. It leaves any other value alone.
func Rewrite(change func(string) string) func(json.RawMessage) json.RawMessage {
	return func(part json.RawMessage) json.RawMessage {
		if old := gjson.ParseBytes(part); old.Type == gjson.String {
			if text := change(old.Str); text != old.Str {
				return Of(text)
			}
		}
		return part
	}
}

// EditText is [Edit] for strings.
func EditText(value json.RawMessage, change func(string) string, path ...string) json.RawMessage {
	return Edit(value, Rewrite(change), path...)
}

// Without returns value with nothing at path.
func Without(value json.RawMessage, path ...string) json.RawMessage {
	return Edit(value, remove, path...)
}

func remove(json.RawMessage) json.RawMessage { return nil }

// With is [Object.With] for bytes.
func With(object json.RawMessage, key string, member json.RawMessage) json.RawMessage {
	return Split(object).With(key, member).Bytes()
}

// Array returns the array of elements.
func Array(elements []json.RawMessage) json.RawMessage {
	size := len("[]")
	for _, element := range elements {
		size += len(element) + len(",")
	}
	array := append(make([]byte, 0, size), '[')
	for i, element := range elements {
		if i > 0 {
			array = append(array, ',')
		}
		array = append(array, element...)
	}
	return append(array, ']')
}

// OneLine returns valid JSON without its line breaks, none of which is in a string.
func OneLine(value []byte) []byte {
	if bytes.IndexByte(value, '\n') < 0 && bytes.IndexByte(value, '\r') < 0 {
		return value
	}
	return slices.DeleteFunc(bytes.Clone(value), func(b byte) bool { return b == '\r' || b == '\n' })
}

// Same reports whether a and b are one text, or one value in any spelling.
func Same(a, b []byte) bool {
	var first, second any
	return bytes.Equal(a, b) || json.Unmarshal(a, &first) == nil && json.Unmarshal(b, &second) == nil && reflect.DeepEqual(first, second)
}
