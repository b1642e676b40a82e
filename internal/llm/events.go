package llm

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"
)

const (
	// maxEvent is large enough for a whole reply in one event.
	maxEvent = 2 << 20
	// drainTime is how long the end of a body is waited for, so that its
	// connection can be used again.
	drainTime = 250 * time.Millisecond
)

var (
	errCut     = errors.New("the reply ended early")
	errGarbled = errors.New("the reply has an event that is not JSON, or is too large")
	errNotChat = errors.New("the reply is not that of a chat API")
)

// events is a response body rewritten as one "data:" line of valid JSON for
// each event. It reads server-sent events however they are spaced or split,
// and also plain JSON, which some servers send though asked to stream.
//
// Read returns [io.EOF] never: go-openai would take that for a clean end.
type events struct {
	body     io.Closer
	watchdog *watchdog
	lines    *bufio.Scanner
	// ended is the error for a body that just ends.
	ended error
	// done is set once the provider has said [DONE].
	done bool

	event  []byte // the event being gathered
	bare   bool   // it is JSON with no "data:" before it
	failed bool   // it is labelled as an error
	line   []byte // the last event, as a line for go-openai
	unread []byte // the rest of line
}

func newEvents(resp *http.Response, watchdog *watchdog) *events {
	e := &events{body: resp.Body, watchdog: watchdog, ended: errNotChat}
	if strings.HasPrefix(resp.Header.Get("Content-Type"), "text/event-stream") {
		e.ended = errCut
	}
	e.lines = bufio.NewScanner(watched{resp.Body, watchdog})
	e.lines.Buffer(make([]byte, 2048), maxEvent)
	return e
}

func (e *events) Read(p []byte) (int, error) {
	if len(e.unread) == 0 {
		event, err := e.next()
		if err != nil {
			return 0, err
		}
		// go-openai loses what is in an event that begins {"error": , so a
		// space goes after the brace.
		e.line = append(append(e.line[:0], "data:"...), event[0])
		if event[0] == '{' {
			e.line = append(e.line, ' ')
		}
		e.line = append(append(e.line, event[1:]...), '\n')
		e.unread = e.line
	}
	n := copy(p, e.unread)
	e.unread = e.unread[n:]
	return n, nil
}

// Close reads a finished body to its end, which frees the connection.
func (e *events) Close() error {
	if e.done {
		e.watchdog.hurry(drainTime)
		for e.lines.Scan() { //nolint:revive // Reading is all that there is to do.
		}
	}
	e.watchdog.stop()
	return e.body.Close()
}

// next returns an event that is good until the next call: JSON, or [DONE].
func (e *events) next() ([]byte, error) {
	for e.lines.Scan() {
		line := bytes.TrimSpace(bytes.TrimPrefix(e.lines.Bytes(), []byte("\uFEFF")))
		if len(line) == 0 {
			if len(e.event) > 0 && !e.bare {
				return e.flush(errGarbled)
			}
			e.failed = false
			continue
		}
		switch data := e.dataOf(line); {
		case len(data) == 0:
		case string(data) == "[DONE]" && len(e.event) == 0:
			e.done = true
			return data, nil
		case len(e.event)+len(data) > maxEvent:
			return nil, errGarbled
		case len(e.event) > 0:
			e.event = append(append(e.event, ' '), data...)
		case e.failed:
			return nil, parseRefusal(0, string(data))
		case data[0] != '{' && data[0] != '[':
			// A keep-alive, such as "data: ping".
		case gjson.ValidBytes(data):
			// Nearly every event is one line, and some servers leave out the
			// blank line after it.
			e.ended, e.bare = errCut, false
			return data, nil
		default:
			e.event = append(e.event, data...)
		}
	}
	switch err := e.lines.Err(); {
	case errors.Is(err, errSilent):
		return nil, err
	case errors.Is(err, bufio.ErrTooLong) && errors.Is(e.ended, errCut):
		return nil, errGarbled
	}
	return e.flush(e.ended)
}

// dataOf returns the part of a line that belongs to an event's data.
func (e *events) dataOf(line []byte) []byte {
	if e.bare = e.bare || len(e.event) == 0 && (line[0] == '{' || line[0] == '['); e.bare {
		return line
	}
	name, value, _ := bytes.Cut(line, []byte(":"))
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
func (e *events) flush(otherwise error) ([]byte, error) {
	event := e.event
	e.event = e.event[:0]
	if !gjson.ValidBytes(event) {
		return nil, otherwise
	}
	return event, nil
}
