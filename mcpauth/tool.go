package mcpauth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/identity"
	"example.com/deputy/internal/mcp/rawjson"
)

// Effect says what a call can do. Clients decide by it when to ask the user
// first, so it has to be true.
type Effect int

// The effects, from the most cautious, which is the zero value.
const (
	Destructive Effect = iota // may delete or overwrite something
	Write                     // changes something, and loses nothing
	ReadOnly                  // changes nothing
)

// Tool describes a tool, and who may call it.
type Tool struct {
	Name string
	// Title is shown to users, and Description to the model that picks a tool.
	Title       string
	Description string

	// A caller's token must have all of Scopes, and the user one of Roles if
	// there are any. A tool must declare at least one of the two.
	Scopes []string
	Roles  []string

	Effect Effect
	// Idempotent means that repeating a write changes nothing more.
	Idempotent bool
	// OpenWorld means that the tool reaches beyond the server's own data.
	OpenWorld bool
}

// AddTool adds a tool that calls run for each authorized request.
//
// In and Out are structs, from which the tool's JSON Schemas are made. Calls
// that do not fit In's schema, or that have other arguments, never reach run.
// A field is required unless its json tag has omitempty or omitzero. It may
// have these tags too:
//
//	description:"…"  what the field means, for the model
//	enum:"a,b"       the values that a string or a number may have
//	min:"1" max:"9"  the bounds of a number, or of a string's or a list's length
//	default:"20"     the value of an optional argument that is left out; not for nested fields
//
// A field of In may also have JSON Schema's own pattern, format, minLength,
// maxLength, minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf,
// minItems, maxItems, uniqueItems, minProperties and maxProperties. On a list,
// enum and those for strings and numbers apply to each item. A [time.Time] takes
// an RFC 3339 time, or with format:"date" a date, which it reads as midnight UTC.
//
// The caller sees an error from run only if [Errorf] or [Forbidden] made it. Any
// other is logged, and reported as a failure with no detail.
//
// AddTool panics on a mistake in the declaration, as [net/http.Handle] does, and
// on a constraint that it could not enforce.
func AddTool[In, Out any](s *Server, tool Tool, run func(ctx context.Context, user identity.User, in In) (Out, error)) {
	input, inputErr := newInput(reflect.TypeFor[In]())
	output, outputErr := outputSchema[Out]()
	if err := errors.Join(s.checkNew(tool), inputErr, outputErr); err != nil {
		panic(fmt.Sprintf("mcpauth: tool %q: %v", tool.Name, err))
	}
	if input.foreignTags != nil {
		s.guard.config.Logger.Warn("mcpauth does not enforce these tags, so the tool has to", "tool", tool.Name, "tags", input.foreignTags)
	}
	s.mcp.AddTool(tool.definition(input.schema, output), func(ctx context.Context, request mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		var in In
		if err := input.decode(request, &in); err != nil {
			return failure(ctx, err), nil
		}
		user, _ := User(ctx) // guardTool lets no call through without one.
		out, err := run(ctx, user, in)
		if err != nil {
			return failure(ctx, err), nil
		}
		return success(ctx, out), nil
	})
}

func (s *Server) checkNew(tool Tool) error {
	switch {
	case tool.Name == "":
		return errors.New("it needs a name")
	case s.mcp.GetTool(tool.Name) != nil:
		return errors.New("it was added twice")
	case len(tool.Scopes)+len(tool.Roles) == 0:
		return errors.New("it must declare Scopes or Roles")
	case slices.ContainsFunc(tool.Scopes, func(scope string) bool { return scope == "" || strings.ContainsFunc(scope, unicode.IsSpace) }):
		return errors.New("each of its Scopes must be one word, or no token could have it")
	case tool.Effect < Destructive || tool.Effect > ReadOnly:
		return errors.New("its Effect must be Destructive, Write or ReadOnly")
	}
	return nil
}

func (t Tool) definition(input, output json.RawMessage) mcp.Tool {
	definition := mcp.Tool{
		Name:            t.Name,
		Title:           t.Title,
		Description:     t.Description,
		RawInputSchema:  input,
		RawOutputSchema: output,
		Annotations: mcp.ToolAnnotation{
			Title:           t.Title,
			ReadOnlyHint:    new(t.Effect == ReadOnly),
			DestructiveHint: new(t.Effect == Destructive),
			IdempotentHint:  new(t.Idempotent || t.Effect == ReadOnly),
			OpenWorldHint:   new(t.OpenWorld),
		},
	}
	Require(t.Scopes, t.Roles...)(&definition)
	return definition
}

// success gives out as structured content and, for older clients, as text.
func success(ctx context.Context, out any) *mcp.CallToolResult {
	encoded, err := rawjson.Plain(out)
	if err != nil {
		return failure(ctx, err)
	}
	return mcp.NewToolResultStructured(encoded, string(encoded))
}

const hiddenFailure = "The tool failed. The server's log has the cause."

func failure(ctx context.Context, err error) *mcp.CallToolResult {
	if shown, ok := errors.AsType[shownError](err); ok {
		result := mcp.NewToolResultError(shown.Error())
		if shown.denied {
			Logger(ctx).Info("call refused", "reason", shown.Error())
			result.Meta = mcp.NewMetaFromMap(map[string]any{metaDenied: true})
		}
		return result
	}
	if ctx.Err() == nil {
		Logger(ctx).Error("tool failed", "error", err)
	}
	return mcp.NewToolResultError(hiddenFailure)
}

type shownError struct {
	error
	denied bool
}

func (e shownError) Unwrap() error { return e.error }

// Errorf returns an error for a tool's caller to read, such as "There is no
// ticket 7." Write it as a sentence from which a model can mend its call.
func Errorf(format string, args ...any) error {
	return shownError{error: fmt.Errorf(format, args...)}
}

// Forbidden is [Errorf] for a caller who may not do this, for a reason that only
// the tool can know, such as "You cannot approve your own claim." Deputy shows
// and audits the call as denied, so return it before anything has been changed.
func Forbidden(format string, args ...any) error {
	return shownError{error: fmt.Errorf(format, args...), denied: true}
}
