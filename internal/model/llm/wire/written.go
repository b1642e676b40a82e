package wire

import (
	"cmp"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
)

var (
	// callTags open a call anywhere in a reply.
	callTags = []string{"<tool_call>", "<tool_calls>", "<function_call>", "<function=", "<|python_tag|>"}
	callKeys = []string{"name", "arguments", "parameters", "type", "id"}
	// callStarts open one at its start, spaces aside. Other JSON streams as text does.
	callStarts = func() []string {
		starts := []string{"[TOOL_CALLS]"}
		for _, key := range append([]string{"function"}, callKeys...) {
			starts = append(starts, `{"`+key+`"`, `[{"`+key+`"`)
		}
		return starts
	}()

	// markup matches the tags and spaces around calls.
	markup = regexp.MustCompile(`^(?:\s|</?(?:tool_calls?|function_call)>|<\|python_tag\|>|\[TOOL_CALLS\])*`)
	// Llama puts JSON in a function tag, and Qwen a tag for each parameter.
	functionTag  = regexp.MustCompile(`(?s)^<function=([^>\s]+)>(.*?)</function>`)
	parameterTag = regexp.MustCompile(`(?s)<parameter=([^>\s]+)>\n?(.*?)\n?</parameter>`)
	brokenCall   = regexp.MustCompile(`(?s)^[\[\s]*\{\s*"name"\s*:\s*"([^"\\]+)".*?(?:</tool_call>|$)`)
)

// writtenCalls finds the calls that a model wrote as text, which a server with
// no parser for that model passes on. It holds back the text from where one may
// begin, since only the whole reply shows whether it is a call or a quotation.
type writtenCalls struct {
	at position
	// begun says that text has been let through.
	begun bool
	// holding says that pending is kept to the end. Otherwise it may be the
	// start of a tag.
	holding bool
	pending []byte
}

func (w *writtenCalls) passes(piece string) bool { return len(w.pending) == 0 && w.at.plain(piece) }

func (w *writtenCalls) held() string { return string(w.pending) }

// add returns the part of the text so far that is no call.
func (w *writtenCalls) add(piece string) (text string) {
	if w.holding || piece == "" {
		w.pending = append(w.pending, piece...)
		return ""
	}
	text, w.pending = string(w.pending)+piece, nil
	if !w.begun && strings.ContainsAny(text, "{[") {
		if begins, may := beginsWith(strings.Join(strings.Fields(text), ""), callStarts); begins || may && len(text) < maxHeld {
			w.holding, w.pending = begins, []byte(text)
			return ""
		}
	}
	for i := range len(text) {
		if text[i] == '<' && !w.at.quoting() {
			if begins, may := beginsWith(text[i:], callTags); may {
				w.holding, w.pending, text = begins, []byte(text[i:]), text[:i]
				break
			}
		}
		w.at.add(text[i : i+1])
	}
	w.begun = w.begun || strings.TrimSpace(text) != ""
	return text
}

// beginsWith reports whether text begins with one of starts, and whether it may.
func beginsWith(text string, starts []string) (begins, may bool) {
	for _, start := range starts {
		begins = begins || strings.HasPrefix(text, start)
		may = may || begins || strings.HasPrefix(start, text)
	}
	return begins, may
}

// finish returns the calls in what was held, and the text that remains. They
// are a quotation, and so text, if prose stands on both sides of them or a
// tool's result has them. JSON with no tag must be the whole reply, and name
// only tools that were offered.
func (w *writtenCalls) finish(listener Listener) (calls []Call, text string) {
	held := w.held()
	if !w.holding {
		return nil, held
	}
	tagged := !strings.HasPrefix(strings.TrimLeft(held, "[ \t\r\n"), "{")
	rest := held
	for len(calls) <= maxCalls {
		rest = rest[len(markup.FindString(rest)):]
		more, length := readCalls(rest, tagged)
		if more == nil {
			break
		}
		calls, rest = append(calls, more...), rest[length:]
	}
	unknown := slices.ContainsFunc(calls, func(call Call) bool { return !listener.Offers(call.Name) })
	if calls == nil || rest != "" && (w.begun || !tagged) || !tagged && unknown || listener.quotes(held[:len(held)-len(rest)]) {
		return nil, held
	}
	return calls, rest
}

// readCalls reads the call, or the list of them, with which text begins.
func readCalls(text string, tagged bool) (calls []Call, length int) {
	if found := functionTag.FindStringSubmatch(text); found != nil {
		return []Call{{Name: found[1], Arguments: functionArguments(found[2])}}, len(found[0])
	}
	var value json.RawMessage
	if json.NewDecoder(strings.NewReader(text)).Decode(&value) != nil {
		// The model is told that these are no arguments, and can try again.
		if found := brokenCall.FindStringSubmatch(text); found != nil && tagged {
			return []Call{{Name: found[1], Arguments: strings.TrimSuffix(found[0], "</tool_call>")}}, len(found[0])
		}
		return nil, 0
	}
	for _, entry := range gjson.ParseBytes(value).Array() {
		if function := entry.Get("function"); function.IsObject() {
			entry = function
		}
		name, arguments := entry.Get("name").Str, entry.Get("[arguments,parameters].0")
		other := slices.ContainsFunc(entry.Get("@keys").Array(), func(key gjson.Result) bool { return !slices.Contains(callKeys, key.Str) })
		if name == "" || !tagged && (other || !arguments.Exists()) {
			return nil, 0
		}
		calls = append(calls, Call{Name: name, Arguments: cmp.Or(arguments.Str, arguments.Raw)})
	}
	return calls, len(value)
}

// functionArguments leaves each parameter a string: its schema is known to the
// orchestrator, which converts it.
func functionArguments(body string) string {
	parameters := map[string]string{}
	for _, found := range parameterTag.FindAllStringSubmatch(body, -1) {
		parameters[found[1]] = found[2]
	}
	if len(parameters) == 0 {
		return body
	}
	return string(rawjson.Of(parameters))
}

// escape matches what JSON may have put in place of a space or a bracket.
var escape = regexp.MustCompile(`\\(?:u00[0-3][0-9a-fA-F]|[nrt])`)

// quotes reports whether a result has the calls, however it spaces or escapes them.
func (l Listener) quotes(calls string) bool {
	letters := func(text string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return r
			}
			return -1
		}, escape.ReplaceAllString(text, ""))
	}
	wanted := letters(calls)
	for _, message := range l.Messages {
		if strings.Contains(letters(message.Result.Text+string(message.Result.Structured)), wanted) {
			return true
		}
		for _, file := range message.Attachments {
			if file.MediaType == "text/plain" && strings.Contains(letters(string(file.Data)), wanted) {
				return true
			}
		}
	}
	return false
}
