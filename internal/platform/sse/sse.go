// Package sse reads server-sent events, as section 9.2 of the HTML standard
// defines them.
package sse

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"

	"example.com/deputy/internal/platform/buffers"
)

// ErrTooLarge means that an event or a line is beyond the reader's limit.
var ErrTooLarge = errors.New("an event of the stream is too large")

var byteOrderMark = []byte("\uFEFF")

// Event is one block of a stream. Its slices are good until the next read.
type Event struct {
	// ID is empty unless this block has one.
	ID string
	// Data has the data lines, joined by newlines. A keep-alive has none.
	Data []byte
	// Raw is the block as it came, with its closing blank line.
	Raw []byte
}

// ownBytes is the buffer that each open stream keeps. A larger one is borrowed for
// as long as an event needs it.
const ownBytes = 1024

// Reader reads a stream by event or by line.
type Reader struct {
	stream  io.Reader
	limit   int
	err     error
	started bool

	// buffer lies in own or in borrowed. What is being put together begins at start,
	// and its next line at next.
	buffer, own []byte
	borrowed    *bytes.Buffer
	start, next int
}

// NewReader returns a reader of events of at most limit bytes.
func NewReader(stream io.Reader, limit int) *Reader {
	return &Reader{stream: stream, limit: limit, own: make([]byte, 0, ownBytes)}
}

// readLine returns the next line with its ending, and keeps it behind those since start.
func (r *Reader) readLine() ([]byte, error) {
	for {
		line := firstLine(r.buffer[r.next:], r.err != nil)
		r.next += len(line)
		switch {
		case r.next-r.start > r.limit, line == nil && len(r.buffer)-r.start > r.limit:
			return nil, ErrTooLarge
		case line != nil:
			return line, nil
		case r.err != nil:
			return nil, r.err
		}
		r.makeRoom()
		var n int
		n, r.err = r.stream.Read(r.buffer[len(r.buffer):cap(r.buffer)])
		r.buffer = r.buffer[:len(r.buffer)+n]
	}
}

// makeRoom moves what is still needed to the front of a buffer with room to spare.
func (r *Reader) makeRoom() {
	kept := r.buffer[r.start:]
	switch {
	case len(kept) < ownBytes:
		if r.buffer = append(r.own, kept...); r.borrowed != nil {
			buffers.Put(r.borrowed)
			r.borrowed = nil
		}
	case r.start == 0 && len(kept) < cap(kept):
	default:
		if r.borrowed == nil {
			r.borrowed = buffers.Get()
		}
		r.borrowed.Grow(2 * len(kept))
		r.buffer = append(r.borrowed.AvailableBuffer(), kept...)
	}
	r.start, r.next = 0, r.next-r.start
}

// firstLine returns a whole line with its ending, which is CRLF, LF or a lone CR, or else nil.
func firstLine(data []byte, atEnd bool) []byte {
	if len(data) > 0 && data[0] == '\n' { // Every other line is blank.
		return data[:1]
	}
	line, whole := data, false
	if lf := bytes.IndexByte(data, '\n'); lf >= 0 {
		line, whole = data[:lf], true
	}
	switch cr := bytes.IndexByte(line, '\r'); {
	case cr >= 0 && cr < len(line)-1:
		return data[:cr+1]
	case whole:
		return data[:len(line)+1]
	case atEnd && len(data) > 0:
		return data
	}
	return nil
}

func withoutEnding(line []byte) []byte {
	return bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r"))
}

// Line returns the next line without its ending, for a caller who has to make
// sense of streams that break the standard. It is good until the next read. At
// the end the error is [io.EOF].
func (r *Reader) Line() ([]byte, error) {
	r.start = r.next
	return r.text()
}

func (r *Reader) text() ([]byte, error) {
	line, err := r.readLine()
	if !r.started {
		r.started, line = true, bytes.TrimPrefix(line, byteOrderMark)
	}
	return withoutEnding(line), err
}

// Field parts a line into its name and its value. A comment has no name.
func Field(line []byte) (name, value []byte) {
	name, value, _ = bytes.Cut(line, []byte(":"))
	return name, bytes.TrimPrefix(value, []byte(" "))
}

// Next returns the next event. At the end it returns [io.EOF], with whatever
// came of an event that was not closed.
func (r *Reader) Next() (e Event, err error) {
	r.start = r.next
	first := !r.started
	for line := []byte{0}; len(line) > 0; {
		if line, err = r.text(); errors.Is(err, ErrTooLarge) {
			return Event{}, err
		}
	}

	e.Raw = r.buffer[r.start:r.next:r.next]
	fields, hasData := e.Raw, false
	if first {
		fields = bytes.TrimPrefix(fields, byteOrderMark)
	}
	for line := range lines(fields) {
		switch name, value := Field(line); {
		case string(name) == "id":
			e.ID = string(value)
		case string(name) == "data" && hasData:
			e.Data = append(append(e.Data, '\n'), value...)
		case string(name) == "data":
			e.Data, hasData = slices.Clip(value), true // Most have one line, which is not copied.
		}
	}
	return e, err
}

// lines yields those of an event that are not blank, without their endings.
func lines(event []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(event) > 0 {
			line := firstLine(event, true)
			if event, line = event[len(line):], withoutEnding(line); len(line) > 0 && !yield(line) {
				return
			}
		}
	}
}

// WithData returns the event as it is sent, with other data and its other fields
// kept. data must be one line.
func (e Event) WithData(data []byte) (raw []byte) {
	raw = make([]byte, 0, max(0, len(e.Raw)-len(e.Data))+len(data)+len("data: \n\n"))
	for line := range lines(bytes.TrimPrefix(e.Raw, byteOrderMark)) {
		if name, _ := Field(line); string(name) != "data" {
			raw = append(append(raw, line...), '\n')
		}
	}
	return append(append(append(raw, "data: "...), data...), "\n\n"...)
}
