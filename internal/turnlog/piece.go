package turnlog

import (
	"bytes"
	"encoding/json"
	"unicode/utf8"
)

// pieceStart returns how an entry of the given type begins, if it is a piece.
func pieceStart(entryType string) (string, bool) {
	switch entryType {
	case "text":
		return textStart, true
	case "reasoning":
		return reasoningStart, true
	default:
		return "", false
	}
}

func piece(start, escaped string) []byte {
	data := make([]byte, 0, len(start)+len(escaped)+len(pieceEnd))
	return append(append(append(data, start...), escaped...), pieceEnd...)
}

// escape returns text as it stands between the quotes of a JSON string. Most
// pieces are a plain word, which needs no encoder.
func escape(text string) string {
	for _, b := range []byte(text) {
		if b < ' ' || b == '"' || b == '\\' || b >= utf8.RuneSelf {
			quoted, _ := json.Marshal(text) // Every string has an encoding.
			return string(quoted[1 : len(quoted)-1])
		}
	}
	return text
}

// validUTF8 mends raw JSON, which encoding/json copies unchecked and
// PostgreSQL would refuse.
func validUTF8(data []byte) []byte {
	if utf8.Valid(data) {
		return data
	}
	return bytes.ToValidUTF8(data, []byte(string(utf8.RuneError)))
}
