// Package turnlog gives a turn's events their ids and their JSON, and packs
// them for storage. An event is encoded once, so every client gets the same
// bytes, live or years later.
package turnlog

import (
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"example.com/deputy/orchestrator"
)

// decoders has a line for each type of event.
var decoders = map[string]func([]byte) (orchestrator.Event, error){
	"start":       decode[orchestrator.Start],
	"route":       decode[orchestrator.Routed],
	"token":       decode[orchestrator.Token],
	"notice":      decode[orchestrator.Notice],
	"tool_call":   decode[orchestrator.ToolCall],
	"approval":    decode[orchestrator.Approval],
	"tool_result": decode[orchestrator.ToolResult],
	"reasoning":   decode[orchestrator.Reasoning],
	"text":        decode[orchestrator.Text],
	"error":       decode[orchestrator.Error],
	"done":        decode[orchestrator.Done],
}

// A piece of text or of reasoning is one of these, the escaped text, and pieceEnd.
const (
	textStart      = `{"type":"text","content":"`
	reasoningStart = `{"type":"reasoning","text":"`
	pieceEnd       = `"}`
)

// Entry is an event as clients get it.
type Entry struct {
	// ID rises within a turn, from 1.
	ID   int64
	Type string
	// JSON is one line.
	JSON json.RawMessage
}

// NewEntry encodes an event that happened at the given time into its turn.
func NewEntry(id int64, at time.Duration, event orchestrator.Event) Entry {
	entry := Entry{ID: id, Type: event.Type()}
	switch e := event.(type) {
	case orchestrator.Text:
		entry.JSON = piece(textStart, escape(e.Content))
	case orchestrator.Reasoning:
		entry.JSON = piece(reasoningStart, escape(e.Text))
	default:
		fields, err := json.Marshal(event)
		if err != nil {
			// Only raw JSON from a model or a server can be at fault.
			return NewEntry(id, at, orchestrator.Notice{Message: fmt.Sprintf("A %s event was not valid JSON.", entry.Type)})
		}
		head := `{"type":"` + entry.Type + `","at":` + strconv.FormatInt(at.Milliseconds(), 10) + ","
		entry.JSON = append([]byte(head), validUTF8(fields[1:])...)
	}
	return entry
}

// Event decodes the entry.
func (e Entry) Event() (orchestrator.Event, error) {
	decoder, known := decoders[e.Type]
	if !known {
		return nil, fmt.Errorf("event %d has the unknown type %q", e.ID, e.Type)
	}
	return decoder(e.JSON)
}

// Events decodes entries.
func Events(entries []Entry) ([]orchestrator.Event, error) {
	events := make([]orchestrator.Event, len(entries))
	for i, entry := range entries {
		var err error
		if events[i], err = entry.Event(); err != nil {
			return nil, err
		}
	}
	return events, nil
}

func decode[E orchestrator.Event](data []byte) (orchestrator.Event, error) {
	var event E
	err := json.Unmarshal(data, &event)
	return event, err
}
