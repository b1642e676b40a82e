package sse_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"example.com/deputy/internal/platform/sse"
)

func TestEventsReadTheSameWithAnyLineEndingAndInAnyPieces(t *testing.T) {
	const stream = "\uFEFFid: 7\nevent: a\ndata: one\ndata:  two\ndata\n\n: keep-alive\n\ndata:{}\n\ndata: cut"
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		sent := strings.ReplaceAll(stream, "\n", ending)
		for _, from := range []io.Reader{strings.NewReader(sent), iotest.OneByteReader(strings.NewReader(sent))} {
			var got, raw string
			for events, err := sse.NewReader(from, 100), error(nil); err == nil; {
				var event sse.Event
				event, err = events.Next()
				got, raw = got+fmt.Sprintf("%s %q %v;", event.ID, event.Data, err), raw+string(event.Raw)
			}
			if want := `7 "one\n two\n" <nil>; "" <nil>; "{}" <nil>; "cut" EOF;`; got != want || raw != sent {
				t.Errorf("with %q: got %s and the bytes %q", ending, got, raw)
			}
		}
	}
}

func TestAnEventIsBounded(t *testing.T) {
	for _, stream := range []string{"data: " + strings.Repeat("x", 5000), strings.Repeat("data: x\n", 1000)} {
		if _, err := sse.NewReader(strings.NewReader(stream+"\n\n"), 2000).Next(); !errors.Is(err, sse.ErrTooLarge) {
			t.Errorf("%.20q…: %v", stream, err)
		}
	}
}

func TestWithDataKeepsTheOtherFields(t *testing.T) {
	event := sse.Event{Raw: []byte("id: 7\rdata: a\revent: b\r\ndata: c\n\n")}
	if got := string(event.WithData([]byte("{}"))); got != "id: 7\nevent: b\ndata: {}\n\n" {
		t.Errorf("got %q", got)
	}
}

func TestStreamsThatBorrowMemoryGetOnlyTheirOwnEvents(t *testing.T) {
	sizes := []int{10, 5000, 1016, 1017, 1018, 0, 70_000, 3, 2047, 300_000, 1500, 1500, 1}
	var readers []*sse.Reader
	for i, wrap := range []func(io.Reader) io.Reader{iotest.HalfReader, iotest.DataErrReader, func(r io.Reader) io.Reader { return r }} {
		var stream strings.Builder
		for _, size := range sizes {
			fmt.Fprintf(&stream, "data: %s\n\n", strings.Repeat(fmt.Sprint(i), size))
		}
		readers = append(readers, sse.NewReader(wrap(strings.NewReader(stream.String())), 1<<20))
	}
	for _, size := range sizes {
		events := make([]sse.Event, len(readers))
		for i, reader := range readers {
			events[i], _ = reader.Next()
		}
		for i, event := range events { // Each must have outlasted the others' reads.
			if want := strings.Repeat(fmt.Sprint(i), size); string(event.Data) != want || string(event.Raw) != "data: "+want+"\n\n" {
				t.Fatalf("stream %d, %d bytes: got %.40q, of %d", i, size, event.Raw, len(event.Data))
			}
		}
	}
}
