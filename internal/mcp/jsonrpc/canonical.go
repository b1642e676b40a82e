package jsonrpc

import (
	"encoding/json"

	"example.com/deputy/internal/mcp/rawjson"
)

// Canonical returns value in one spelling, whatever its spacing, escapes and
// order of keys. Numbers keep their digits. What is not JSON stays as it is.
func Canonical(value json.RawMessage) string {
	if decoded := rawjson.Decode(value); decoded != nil {
		return string(rawjson.Of(decoded))
	}
	return string(value)
}
