package turnlog

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"example.com/deputy/orchestrator"
)

// Packed is a log as it is stored: JSON Lines, one line for each event or for
// each run of pieces. A run is one event with the joined text, and lists each
// piece's length (in bytes, escaped), so that a stream can resume inside it:
//
//	{"id":7,"type":"text","event":{"type":"text","content":"Hello"},"pieces":[3,2]}
type Packed string

type line struct {
	ID     int64           `json:"id"`
	Type   string          `json:"type"`
	Event  json.RawMessage `json:"event"`
	Pieces json.RawMessage `json:"pieces"`
}

// Pack returns entries in their stored form.
func Pack(entries []Entry) Packed {
	var out []byte
	for len(entries) > 0 {
		first, run := entries[0], 1
		out = strconv.AppendInt(append(out, `{"id":`...), first.ID, 10)
		out = append(append(append(out, `,"type":"`...), first.Type...), `","event":`...)

		if start, isPiece := pieceStart(first.Type); isPiece {
			for run < len(entries) && entries[run].Type == first.Type && entries[run].ID == first.ID+int64(run) {
				run++
			}
			out = appendRun(out, start, entries[:run])
		} else {
			out = append(out, first.JSON...)
		}
		out, entries = append(out, "}\n"...), entries[run:]
	}
	return Packed(out)
}

func appendRun(out []byte, start string, pieces []Entry) []byte {
	out = append(out, start...)
	for _, entry := range pieces {
		out = append(out, entry.JSON[len(start):len(entry.JSON)-len(pieceEnd)]...)
	}
	out = append(out, pieceEnd+`,"pieces":[`...)
	for _, entry := range pieces {
		out = append(strconv.AppendInt(out, int64(len(entry.JSON)-len(start)-len(pieceEnd)), 10), ',')
	}
	return append(out[:len(out)-1], ']')
}

// Entries returns the log as it was sent.
func (p Packed) Entries() ([]Entry, error) { return p.read(line.split) }

// Joined returns the log with each run of pieces as one entry.
func (p Packed) Joined() ([]Entry, error) { return p.read(line.whole) }

func (p Packed) read(add func(line, []Entry) ([]Entry, error)) ([]Entry, error) {
	var entries []Entry
	for text := range strings.Lines(string(p)) {
		var l line
		err := json.Unmarshal([]byte(text), &l)
		if err == nil {
			entries, err = add(l, entries)
		}
		if err != nil {
			return nil, fmt.Errorf("reading a turn's log: %w", err)
		}
	}
	return entries, nil
}

func (l line) whole(entries []Entry) ([]Entry, error) {
	return append(entries, Entry{ID: l.ID, Type: l.Type, JSON: l.Event}), nil
}

func (l line) split(entries []Entry) ([]Entry, error) {
	start, isPiece := pieceStart(l.Type)
	if !isPiece {
		return l.whole(entries)
	}
	var lengths []int
	if err := json.Unmarshal(l.Pieces, &lengths); err != nil {
		return nil, err
	}
	text := strings.TrimSuffix(strings.TrimPrefix(string(l.Event), start), pieceEnd)
	for i, length := range lengths {
		if length < 0 || length > len(text) {
			return nil, errors.New("a run's pieces do not fit its text")
		}
		entries = append(entries, Entry{ID: l.ID + int64(i), Type: l.Type, JSON: piece(start, text[:length])})
		text = text[length:]
	}
	return entries, nil
}

// Events decodes the log, with each run of pieces as one event.
func (p Packed) Events() ([]orchestrator.Event, error) {
	entries, err := p.Joined()
	if err != nil {
		return nil, err
	}
	return Events(entries)
}
