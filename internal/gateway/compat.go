package gateway

import (
	"encoding/json"
	"slices"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
)

// The official clients check a whole list against their revision's schema, and
// one tool that fails costs them all. So each tool is put in a form that passes.

// fitTool returns a tool's definition as the caller's revision allows it, or nil
// if it has no such form.
func (q *request) fitTool(tool json.RawMessage) json.RawMessage {
	for _, field := range optionalFields {
		tool = rawjson.Edit(tool, func(value json.RawMessage) json.RawMessage {
			if field.valid(gjson.ParseBytes(value)) {
				return value
			}
			return nil
		}, field.path...)
	}
	tool = rawjson.Edit(tool, func(schema json.RawMessage) json.RawMessage {
		// Before 2026-07-28, output is an object. Clients compile this schema as they list.
		if !compiles(schema) || !q.modern() && !describesObject(schema) {
			return nil
		}
		return q.fitSchema(schema)
	}, "outputSchema")

	usable := true
	tool = rawjson.Edit(tool, func(schema json.RawMessage) json.RawMessage {
		if kind := gjson.GetBytes(schema, "type"); kind.Type == gjson.String && kind.Str != "object" {
			usable = false // Arguments are an object on every revision.
		}
		return q.fitSchema(rawjson.With(schema, "type", rawjson.Of("object")))
	}, "inputSchema")
	if !usable {
		return nil
	}
	return tool
}

var optionalFields = []struct {
	path  []string
	valid func(gjson.Result) bool
}{
	{[]string{"title"}, isText},
	{[]string{"description"}, isText},
	{[]string{"_meta"}, gjson.Result.IsObject},
	{[]string{"outputSchema"}, gjson.Result.IsObject},
	{[]string{"annotations"}, gjson.Result.IsObject},
	{[]string{"annotations", "title"}, isText},
	{[]string{"annotations", "readOnlyHint"}, gjson.Result.IsBool},
	{[]string{"annotations", "destructiveHint"}, gjson.Result.IsBool},
	{[]string{"annotations", "idempotentHint"}, gjson.Result.IsBool},
	{[]string{"annotations", "openWorldHint"}, gjson.Result.IsBool},
	{[]string{"execution"}, func(v gjson.Result) bool {
		return v.IsObject() && absentOr(v.Get("taskSupport"), "required", "optional", "forbidden")
	}},
	{[]string{"icons"}, arrayOf(func(icon gjson.Result) bool {
		kind, sizes := icon.Get("mimeType"), icon.Get("sizes")
		return isText(icon.Get("src")) && (!kind.Exists() || isText(kind)) && (!sizes.Exists() || arrayOf(isText)(sizes)) && absentOr(icon.Get("theme"), "light", "dark")
	})},
	{[]string{"inputSchema", "properties"}, gjson.Result.IsObject},
	{[]string{"inputSchema", "required"}, arrayOf(isText)},
}

func isText(v gjson.Result) bool { return v.Type == gjson.String }

func absentOr(v gjson.Result, allowed ...string) bool {
	return !v.Exists() || slices.Contains(allowed, v.Str)
}

func arrayOf(valid func(gjson.Result) bool) func(gjson.Result) bool {
	return func(v gjson.Result) bool {
		return v.IsArray() && !slices.ContainsFunc(v.Array(), func(item gjson.Result) bool { return !valid(item) })
	}
}

func describesObject(schema json.RawMessage) bool {
	return gjson.GetBytes(schema, "type").Str == "object"
}

// fitSchema spells out a property whose schema is true or false, where the
// older revisions want an object.
func (q *request) fitSchema(schema json.RawMessage) json.RawMessage {
	if q.modern() {
		return schema
	}
	return rawjson.Edit(schema, func(property json.RawMessage) json.RawMessage {
		switch {
		case property[0] == '{':
			return property
		case string(property) == "false":
			return json.RawMessage(`{"not":{}}`)
		}
		return json.RawMessage(`{}`)
	}, "properties", rawjson.Each)
}

// fitCallResult wraps structured content that is no object, as the official
// servers do for a client before 2026-07-28.
func (q *request) fitCallResult(result rawjson.Object) rawjson.Object {
	structured := result.Get("structuredContent")
	if q.modern() || structured == nil || structured[0] == '{' {
		return result
	}
	if string(structured) == "null" {
		return result.Without("structuredContent")
	}
	if len(rawjson.Elements(result.Get("content"))) == 0 {
		result = result.With("content", rawjson.Of([]mcp.Content{mcp.NewTextContent(string(structured))}))
	}
	return result.With("structuredContent", rawjson.With(nil, "result", structured))
}
