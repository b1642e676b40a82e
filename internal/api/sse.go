package api

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"example.com/deputy/internal/turnlog"
)

// heartbeat is the longest silence on a stream. Proxies give up after a minute.
const heartbeat = 15 * time.Second

type eventSource interface {
	Next(ctx context.Context, idle <-chan time.Time) ([]turnlog.Entry, error)
}

// sendEvents streams entries as server-sent events, until their end or the
// client's. It flushes once for all that are ready, so a fast model costs few
// writes and a slow one is seen word by word.
func sendEvents(w http.ResponseWriter, r *http.Request, source eventSource) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache, no-store, no-transform")
	w.Header().Set("X-Accel-Buffering", "no") // Or nginx would hold the words back.
	w.WriteHeader(http.StatusOK)

	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	flusher := http.NewResponseController(w)
	var field []byte

	// The first read does not wait, so that the headers go out at once.
	for idle := alreadyIdle; ; idle = ticker.C {
		entries, err := source.Next(r.Context(), idle)
		if err != nil {
			if !errors.Is(err, io.EOF) && r.Context().Err() == nil {
				slog.WarnContext(r.Context(), "a stream ended early; its client can resume it", "error", err)
			}
			return
		}
		if len(entries) == 0 && idle != alreadyIdle {
			_, err = io.WriteString(w, ": ping\n\n")
		}
		for _, entry := range entries {
			field = append(strconv.AppendInt(append(field[:0], "id: "...), entry.ID, 10), "\ndata: "...)
			// A failed write makes the later ones fail too.
			_, _ = w.Write(field)
			_, _ = w.Write(entry.JSON)
			_, err = io.WriteString(w, "\n\n")
		}
		if err != nil || flusher.Flush() != nil {
			return
		}
	}
}

var alreadyIdle = func() <-chan time.Time {
	closed := make(chan time.Time)
	close(closed)
	return closed
}()
