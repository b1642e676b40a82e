package rawjson

import (
	"bytes"
	"encoding/json"
	"slices"
)

// Object is JSON that has been read once and taken apart into its members.
// Looking at one, or changing it, then costs nothing for the others, however
// large. JSON of any other kind is kept whole, and has no members. No method
// changes the Object that it is called on.
type Object struct {
	// raw is the whole as it came, or nil once a member has changed.
	raw      json.RawMessage
	isObject bool
	members  []member
}

type member struct {
	// key is as it came, and name what it says.
	key, name []byte
	value     json.RawMessage
}

// Split takes value apart.
func Split(value json.RawMessage) (o Object) {
	if start := skipSpace(value, 0); at(value, start) == '{' {
		o, _ = split(value, start, nil)
	}
	o.raw = value
	return o
}

// Read is [Split] for a whole message, which nothing but space may follow. In the
// same pass it takes apart the member called name, as [Object.Get] finds it.
func Read(data []byte, name string) (whole, inner Object) {
	whole, end := split(data, skipSpace(data, 0), func(m member, start int) (end int) {
		if string(m.name) != name {
			return skipValue(data, start)
		}
		inner, end = split(data, start, nil)
		return end
	})
	if skipSpace(data, end) != len(data) {
		return Object{raw: data}, Object{}
	}
	whole.raw = data
	return whole, inner
}

// split returns the value that begins at start, and where it ends. skip, if set,
// finds the end of each member in place of [skipValue].
func split(data []byte, start int, skip func(m member, start int) int) (o Object, end int) {
	if o.isObject = at(data, start) == '{'; !o.isObject {
		end = skipValue(data, start)
	} else {
		o.members = make([]member, 0, 4)
		end = walk(data, start, func(key []byte, start int) (end int) {
			m := member{key: key, name: nameOf(key)}
			if skip != nil {
				end = skip(m, start)
			} else {
				end = skipValue(data, start)
			}
			m.value = between(data, start, end)
			o.members = append(o.members, m)
			return end
		})
	}
	if o.raw = between(data, start, end); o.raw == nil {
		return Object{}, invalid
	}
	return o, end
}

func nameOf(key []byte) []byte {
	if bytes.IndexByte(key, '\\') >= 0 {
		return []byte(Text(key))
	}
	return key[1 : len(key)-1]
}

// IsObject reports whether o is a valid object, and not some other JSON.
func (o Object) IsObject() bool { return o.isObject }

// Get returns the member of exactly that name, or nil. Of several it is the last.
func (o Object) Get(name string) json.RawMessage {
	for i := len(o.members) - 1; i >= 0; i-- {
		if string(o.members[i].name) == name {
			return o.members[i].value
		}
	}
	return nil
}

// Edit is the function [Edit] for an object. path must not be empty.
func (o Object) Edit(change func(json.RawMessage) json.RawMessage, path ...string) Object {
	changed := false
	for i, m := range o.members {
		if !leadsTo(path[0], m.name) {
			continue
		}
		if edited := Edit(m.value, change, path[1:]...); !bytes.Equal(edited, m.value) {
			if !changed {
				changed, o.raw, o.members = true, nil, slices.Clone(o.members)
			}
			o.members[i].value = edited
		}
	}
	if changed {
		o.members = slices.DeleteFunc(o.members, func(m member) bool { return m.value == nil })
	}
	return o
}

// Without returns o with nothing at path.
func (o Object) Without(path ...string) Object { return o.Edit(remove, path...) }

// With returns o with key set to value. What is no object counts as an empty one.
func (o Object) With(key string, value json.RawMessage) Object {
	found := false
	if o = o.Edit(func(json.RawMessage) json.RawMessage { found = true; return value }, key); found {
		return o
	}
	return Object{isObject: true, members: append(slices.Clip(o.members), member{Of(key), []byte(key), value})}
}

// Bytes returns o as JSON: the very bytes that it was read from, if nothing has changed.
func (o Object) Bytes() json.RawMessage {
	if o.raw != nil || !o.isObject {
		return o.raw
	}
	size := len("{}")
	for _, m := range o.members {
		size += len(m.key) + len(m.value) + len(":,")
	}
	return o.AppendTo(make([]byte, 0, size))
}

// AppendTo appends o as JSON.
func (o Object) AppendTo(out []byte) []byte {
	if o.raw != nil || !o.isObject {
		return append(out, o.raw...)
	}
	out = append(out, '{')
	for i, m := range o.members {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, m.key...), ':'), m.value...)
	}
	return append(out, '}')
}
