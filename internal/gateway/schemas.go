package gateway

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"regexp/syntax"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/deputy/internal/platform/bounded"
)

// verdicts are by schema, since many tools share one, and a tool's other fields may vary.
var verdicts = bounded.Memo[struct{}, bool]{MaxBytes: 4 << 20}

// compiles reports whether a schema is valid, and refers to nothing outside itself.
func compiles(schema json.RawMessage) bool {
	return verdicts.Get(struct{}{}, schema, func(schema []byte) bool {
		const name = "urn:deputy:output"
		compiler := jsonschema.NewCompiler()
		compiler.UseLoader(jsonschema.SchemeURLLoader{})
		compiler.UseRegexpEngine(anyPattern)
		document, err := jsonschema.UnmarshalJSON(bytes.NewReader(schema))
		if err != nil || compiler.AddResource(name, document) != nil {
			return false
		}
		_, err = compiler.Compile(name)
		return err == nil
	})
}

// anyPattern takes the lookarounds and back references that JavaScript has and
// Go lacks. Nothing is matched here.
func anyPattern(pattern string) (jsonschema.Regexp, error) {
	_, err := syntax.Parse(pattern, syntax.Perl)
	if odd, ok := errors.AsType[*syntax.Error](err); ok && slices.Contains(beyondGo, odd.Code) {
		err = nil
	}
	return matchAll, err
}

var (
	beyondGo = []syntax.ErrorCode{syntax.ErrInvalidPerlOp, syntax.ErrInvalidNamedCapture, syntax.ErrInvalidEscape, syntax.ErrInvalidRepeatSize}
	matchAll = regexp.MustCompile("")
)
