package turnlog

import (
	"iter"
	"slices"
	"sort"
	"strings"
	"time"

	"example.com/deputy/orchestrator"
)

// Log is a turn's entries, or some of them in a row. It holds each run of pieces
// as one text, so a word costs little more than its letters.
//
// Only [Log.Add] changes a Log. What [Log.After] returns may be read meanwhile.
type Log []span

// span is one whole event, or a run of pieces whose ids count up from id.
type span struct {
	id        int64
	eventType string
	// data is the event's JSON, or the run's escaped text.
	data []byte
	// bounds is nil for a whole event. Piece i is data[bounds[i]:bounds[i+1]].
	bounds []int32
}

func (s span) lastID() int64 { return s.id + int64(max(0, len(s.bounds)-2)) }

// text returns a run's escaped text.
func (s span) text() []byte { return s.data[s.bounds[0]:s.bounds[len(s.bounds)-1]] }

// Add appends what has just happened in a turn that began at the given time. Its
// id must be above all the others.
func (l *Log) Add(id int64, began time.Time, event orchestrator.Event) {
	if _, retracts := event.(orchestrator.Retraction); retracts {
		l.retract()
	}
	text, isPiece := PieceText(event)
	if !isPiece {
		eventType, data := encode(time.Since(began), event)
		*l = append(*l, span{id: id, eventType: eventType, data: data})
		return
	}
	if last := l.last(); last.lastID() != id-1 || last.eventType != event.Type() {
		*l = append(*l, span{id: id, eventType: event.Type(), bounds: []int32{0}})
	}
	run := &(*l)[len(*l)-1]
	run.data = appendEscaped(run.data, text)
	run.bounds = append(run.bounds, int32(len(run.data)))
}

// retract turns the text of the reply being written into reasoning, so that a
// later reader never sees it as the answer.
func (l Log) retract() {
	for i := len(l) - 1; i >= 0 && l[i].bounds != nil; i-- {
		l[i].eventType = orchestrator.Reasoning{}.Type()
	}
}

// LastID returns the id of the last entry, or 0.
func (l Log) LastID() int64 { return l.last().lastID() }

// Ended reports whether the last entry is a done event.
func (l Log) Ended() bool { return l.last().eventType == orchestrator.Done{}.Type() }

func (l Log) last() span {
	if len(l) == 0 {
		return span{}
	}
	return l[len(l)-1]
}

// Follows reports whether the first entry comes straight after id.
func (l Log) Follows(id int64) bool { return len(l) > 0 && l[0].id == id+1 }

// After returns the entries above an id, as they are now.
func (l Log) After(id int64) Log {
	rest := slices.Clone(l[sort.Search(len(l), func(i int) bool { return l[i].lastID() > id }):])
	for i := range rest { // So that adding to one Log never writes into the other.
		rest[i].data, rest[i].bounds = slices.Clip(rest[i].data), slices.Clip(rest[i].bounds)
	}
	if len(rest) > 0 && rest[0].id <= id {
		rest[0].id, rest[0].bounds = id+1, rest[0].bounds[id+1-rest[0].id:]
	}
	return rest
}

// Entries yields the entries as they are sent. Each one's JSON is good until the next.
func (l Log) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		var piece []byte
		for _, s := range l {
			if s.bounds == nil && !yield(Entry{ID: s.id, Type: s.eventType, JSON: s.data}) {
				return
			}
			for i := range len(s.bounds) - 1 {
				piece = appendPiece(piece[:0], s.eventType, s.data[s.bounds[i]:s.bounds[i+1]])
				if !yield(Entry{ID: s.id + int64(i), Type: s.eventType, JSON: piece}) {
					return
				}
			}
		}
	}
}

// Joined returns the entries with each run of pieces as one.
func (l Log) Joined() []Entry {
	entries := make([]Entry, len(l))
	for i, s := range l {
		if entries[i] = (Entry{ID: s.id, Type: s.eventType, JSON: s.data}); s.bounds != nil {
			entries[i].JSON = appendPiece(nil, s.eventType, s.text())
		}
	}
	return entries
}

// Answer returns all the text that the model has said.
func (l Log) Answer() string {
	var answer strings.Builder
	for _, s := range l {
		if s.eventType == (orchestrator.Text{}).Type() {
			answer.WriteString(unescape(s.text()))
		}
	}
	return answer.String()
}

// Events decodes the log, with each run of pieces as one event.
func (l Log) Events() ([]orchestrator.Event, error) { return decodeAll(l.Joined()) }
