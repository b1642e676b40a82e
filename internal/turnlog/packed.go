package turnlog

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/orchestrator"
)

// Packed is a log as it is stored: JSON Lines, one line for each event or for
// each run of pieces. A run is one event with the joined text, and lists each
// piece's length (in bytes, escaped), so that a stream can resume inside it:
//
//	{"id":7,"type":"text","event":{"type":"text","content":"Hello"},"pieces":[3,2]}
type Packed string

type line struct {
	id int64
	// event and pieces are JSON.
	eventType, event, pieces string
}

// parseLine uses gjson because each turn of a conversation reads every line of
// the turns before it.
func parseLine(text string) (l line, err error) {
	for key, value := range gjson.Parse(text).ForEach {
		switch key.Str {
		case "id":
			l.id = value.Int()
		case "type":
			l.eventType = value.Str
		case "event":
			l.event = value.Raw
		case "pieces":
			l.pieces = value.Raw
		}
	}
	if l.event == "" || !gjson.Valid(text) {
		err = errors.New("a line is not the JSON of an event")
	}
	return l, err
}

// Pack returns entries in their stored form.
func Pack(entries []Entry) Packed {
	out := make([]byte, 0, 256+20*len(entries))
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
		l, err := parseLine(text)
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
	return append(entries, Entry{ID: l.id, Type: l.eventType, JSON: []byte(l.event)}), nil
}

func (l line) split(entries []Entry) ([]Entry, error) {
	start, isPiece := pieceStart(l.eventType)
	if !isPiece {
		return l.whole(entries)
	}
	var lengths []int
	if err := json.Unmarshal([]byte(l.pieces), &lengths); err != nil {
		return nil, err
	}
	text := strings.TrimSuffix(strings.TrimPrefix(l.event, start), pieceEnd)
	for i, length := range lengths {
		if length < 0 || length > len(text) {
			return nil, errors.New("a run's pieces do not fit its text")
		}
		entries = append(entries, Entry{ID: l.id + int64(i), Type: l.eventType, JSON: piece(start, text[:length])})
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

// History is [Packed.Events] for a later turn to read. It leaves out the token
// events, which concern only their own turn and cost the most to decode.
func (p Packed) History() ([]orchestrator.Event, error) {
	entries, err := p.Joined()
	if err != nil {
		return nil, err
	}
	return Events(slices.DeleteFunc(entries, func(e Entry) bool { return e.Type == "token" }))
}
