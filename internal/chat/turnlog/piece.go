package turnlog

import (
	"encoding/json"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"example.com/deputy/orchestrator"
)

// A piece is a few letters of text or of reasoning. Its JSON is the start for its
// type, the escaped text, and pieceEnd.
const pieceEnd = `"}`

// pieceStart returns "" for a type that does not come in pieces.
func pieceStart(eventType string) string {
	switch eventType {
	case "text":
		return `{"type":"text","content":"`
	case "reasoning":
		return `{"type":"reasoning","text":"`
	default:
		return ""
	}
}

// PieceText returns the letters of an event of text or of reasoning.
func PieceText(event orchestrator.Event) (text string, isPiece bool) {
	switch e := event.(type) {
	case orchestrator.Text:
		return e.Content, true
	case orchestrator.Reasoning:
		return e.Text, true
	default:
		return "", false
	}
}

func appendPiece(out []byte, eventType string, escaped []byte) []byte {
	return append(append(append(out, pieceStart(eventType)...), escaped...), pieceEnd...)
}

// appendEscaped adds text as it stands between the quotes of a JSON string. Most
// pieces are a plain word, which needs no encoder.
func appendEscaped(out []byte, text string) []byte {
	for _, b := range []byte(text) {
		if b < ' ' || b == '"' || b == '\\' || b >= utf8.RuneSelf {
			quoted, _ := json.Marshal(text) // Every string has an encoding.
			return append(out, quoted[1:len(quoted)-1]...)
		}
	}
	return append(out, text...)
}

func unescape(escaped []byte) string { return gjson.Parse(`"` + string(escaped) + `"`).Str }
