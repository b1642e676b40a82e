package wire

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/platform/sse"
)

const (
	// MaxEvent is large enough for a whole reply in one event.
	MaxEvent = 2 << 20
	// drainTime is how long the end of a body is waited for, so that its
	// connection can be used again.
	drainTime = 250 * time.Millisecond
)

// events reads server-sent events however they are spaced or split, and also
// plain JSON, which some servers send though asked to stream.
type events struct {
	body     io.Closer
	watchdog *watchdog
	gatherer *gatherer
	lines    *sse.Reader
	// ended is the error for a body that just ends.
	ended error
	// done is set once the provider has said that the reply is over.
	done bool

	// frame is set by the reader of the events, who knows which hold only text.
	frame frame

	gathered []byte // the lines of an event so far
	bare     bool   // it is JSON with no "data:" before it
	failed   bool   // it is labelled as an error
}

// event is valid JSON, or else just the text of one that fits the frame.
type event struct{ json, text string }

func newEvents(resp *http.Response, watchdog *watchdog) *events {
	e := &events{body: resp.Body, watchdog: watchdog, ended: ErrNotAPI}
	if strings.HasPrefix(resp.Header.Get("Content-Type"), "text/event-stream") {
		e.ended = ErrCut
	}
	e.gatherer = newGatherer(watchdog.ctx, resp, watched{resp.Body, watchdog})
	e.lines = sse.NewReader(e.gatherer, MaxEvent)
	return e
}

// close reads a finished body to its end, which frees the connection.
func (e *events) close() {
	if e.done {
		e.watchdog.hurry(drainTime)
		for err := error(nil); err == nil; {
			_, err = e.lines.Line()
		}
	}
	e.body.Close()
}

// next returns the next event. The error is [io.EOF] only after [DONE].
func (e *events) next() (event, error) {
	for {
		line, err := e.lines.Line()
		if err != nil {
			return e.last(err)
		}
		// Nearly every event is one such line, and needs no closer look.
		if data, ok := bytes.CutPrefix(line, []byte("data:")); ok && len(e.gathered) == 0 && !e.failed {
			if text, ok := e.frame.text(bytes.TrimPrefix(data, []byte(" "))); ok {
				return event{text: text}, nil
			}
		}
		if line = bytes.TrimSpace(line); len(line) == 0 {
			if len(e.gathered) > 0 && !e.bare {
				return e.flush(ErrGarbled)
			}
			e.failed = false
			continue
		}
		switch data := e.dataOf(line); {
		case len(data) == 0:
		case len(e.gathered)+len(data) > MaxEvent:
			return event{}, ErrGarbled
		case len(e.gathered) > 0:
			e.gathered = append(append(e.gathered, ' '), data...)
		case e.failed:
			return event{}, ParseRefusal(0, string(data))
		case string(data) == "[DONE]":
			e.done = true
			return event{}, io.EOF
		case data[0] != '{' && data[0] != '[':
			// A keep-alive, such as "data: ping".
		default:
			// Some servers leave out the blank line after an event.
			if gjson.ValidBytes(data) {
				e.bare = false
				return event{json: string(data)}, nil
			}
			e.gathered = append(e.gathered, data...)
		}
	}
}

// last returns what is left when err has ended the body.
func (e *events) last(err error) (event, error) {
	switch {
	case errors.Is(err, ErrSilent):
		return event{}, err
	case errors.Is(err, sse.ErrTooLarge) && errors.Is(e.ended, ErrCut):
		return event{}, ErrGarbled
	}
	return e.flush(e.ended)
}

// dataOf returns the part of a line that belongs to an event's data.
func (e *events) dataOf(line []byte) []byte {
	if e.bare = e.bare || len(e.gathered) == 0 && (line[0] == '{' || line[0] == '['); e.bare {
		return line
	}
	name, value := sse.Field(line)
	value = bytes.TrimSpace(value)
	switch string(name) {
	case "data":
		return value
	case "error": // llama.cpp
		e.failed = true
		return value
	case "event":
		e.failed = string(value) == "error"
	}
	return nil
}

// flush returns the event that was gathered from several lines, or otherwise.
func (e *events) flush(otherwise error) (event, error) {
	json := string(e.gathered)
	e.gathered = nil
	if !gjson.Valid(json) {
		return event{}, otherwise
	}
	return event{json: json}, nil
}
