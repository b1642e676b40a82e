package api

import (
	"bufio"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"sync"
	"time"

	"example.com/deputy/internal/turnlog"
)

const (
	// heartbeat is the longest silence on a stream. Proxies give up after a minute.
	heartbeat = 15 * time.Second
	// flushGap is the least time between a stream's flushes. It is less than a
	// screen takes to draw a frame.
	flushGap = 5 * time.Millisecond
)

type eventSource interface {
	Next(ctx context.Context, idle <-chan time.Time) (turnlog.Log, error)
}

// sendEvents streams entries as server-sent events, until their end or the
// client's. An entry that follows a pause is flushed at once, and those of a
// burst together, so a slow model is seen word by word and a fast one costs few
// writes.
func sendEvents(w http.ResponseWriter, r *http.Request, source eventSource) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache, no-store, no-transform")
	w.Header().Set("X-Accel-Buffering", "no") // Or nginx would hold the words back.
	w.WriteHeader(http.StatusOK)

	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	flusher := http.NewResponseController(w)
	var flushed time.Time

	// A read does not wait while there is something to flush, as the headers are.
	for idle := alreadyIdle; ; {
		entries, err := source.Next(r.Context(), idle)
		if err != nil {
			if !errors.Is(err, io.EOF) && r.Context().Err() == nil {
				slog.WarnContext(r.Context(), "a stream ended early; its client can resume it", "error", err)
			}
			return
		}
		if len(entries) > 0 {
			if writeEntries(w, entries) != nil || entries.Ended() {
				return
			}
		} else if idle != alreadyIdle {
			_, _ = io.WriteString(w, ": ping\n\n") // If this fails, so does the flush.
		}

		if early := flushGap - time.Since(flushed); early > 0 {
			time.Sleep(early)
			idle = alreadyIdle
			continue
		}
		if flusher.Flush() != nil {
			return
		}
		flushed, idle = time.Now(), ticker.C
	}
}

// writeEntries gathers events into few writes, each of which passes through
// every wrapper of w.
func writeEntries(w io.Writer, entries turnlog.Log) error {
	out := batches.Get().(*bufio.Writer)
	defer func() { out.Reset(nil); batches.Put(out) }()
	out.Reset(w)
	for entry := range entries.Entries() {
		event := strconv.AppendInt(append(out.AvailableBuffer(), "id: "...), entry.ID, 10)
		event = append(append(append(event, "\ndata: "...), entry.JSON...), "\n\n"...)
		if _, err := out.Write(event); err != nil {
			return err
		}
	}
	return out.Flush()
}

// batches lends writeEntries its buffer, which an idle stream need not hold.
var batches = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}

var alreadyIdle = func() <-chan time.Time {
	closed := make(chan time.Time)
	close(closed)
	return closed
}()
