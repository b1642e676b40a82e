package turnlog

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/deputy/orchestrator"
)

func TestAPackedLogGivesBackTheSameBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	bits := []string{"word ", `"`, `\`, `"}`, "\n", "\x00", "é", "😀", "\u2028", "<b>", ""}
	for range 500 {
		var entries []Entry
		var answer strings.Builder
		for id := int64(1); len(entries) < 12; id += 1 + int64(random.IntN(8)/7) {
			text := bits[random.IntN(len(bits))] + bits[random.IntN(len(bits))]
			var event orchestrator.Event = orchestrator.Text{Content: text}
			switch random.IntN(6) {
			case 0:
				event = orchestrator.Reasoning{Text: text + "\xff"}
			case 1:
				event = orchestrator.ToolResult{Reason: text, Result: json.RawMessage("{\n\"a\": \"\xff\"}")}
			default:
				answer.WriteString(text)
			}
			entries = append(entries, NewEntry(id, 0, event))
		}

		packed := Pack(entries)
		unpacked, err := packed.Entries()
		if err != nil || !reflect.DeepEqual(unpacked, entries) || !utf8.ValidString(string(packed)) {
			t.Fatalf("%v\n%s", err, packed)
		}
		for _, entry := range entries {
			if !json.Valid(entry.JSON) || bytes.ContainsAny(entry.JSON, "\n\r\x00") {
				t.Fatalf("not one line of JSON: %q", entry.JSON)
			}
		}
		if got := answerOf(t, packed); got != answer.String() {
			t.Fatalf("the answer is %q, want %q", got, answer.String())
		}
	}
}

func answerOf(t *testing.T, packed Packed) (answer string) {
	t.Helper()
	events, err := packed.Events()
	if err != nil {
		t.Fatal(err)
	}
	for _, event := range events {
		if text, ok := event.(orchestrator.Text); ok {
			answer += text.Content
		}
	}
	return answer
}

// Users' databases hold logs in this form, so it must always be read.
func TestTheStoredForm(t *testing.T) {
	const stored = `{"id":1,"type":"route","event":{"type":"route","at":4,"servers":[],"by":"rules","duration_ms":0}}
{"id":2,"type":"text","event":{"type":"text","content":"Hi \"you\""},"pieces":[3,7]}
`
	entries, err := Packed(stored).Entries()
	if err != nil || len(entries) != 3 || entries[2].ID != 3 || string(entries[2].JSON) != `{"type":"text","content":"\"you\""}` {
		t.Fatalf("got %v, %v", entries, err)
	}
	if got := Pack(entries); got != stored {
		t.Errorf("packed again as %s", got)
	}
	if _, err := Packed(strings.Replace(stored, "[3,7]", "[3,70]", 1)).Entries(); err == nil {
		t.Error("a damaged run was read")
	}
}
