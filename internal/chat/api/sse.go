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

	"example.com/deputy/internal/chat/turnlog"
)

// heartbeat is the longest silence on a stream. Proxies give up after a minute.
const heartbeat = 15 * time.Second

type eventSource interface {
	Next(ctx context.Context, idle <-chan time.Time) (turnlog.Log, error)
}

// sendEvents streams entries as server-sent events, until their end or the
// client's. It flushes whatever it is given, since the source gathers words.
//
// A stream spends its life waiting in here. Its work is done in calls that
// return, so that the collector finds its stack shallow and halves it.
func sendEvents(w http.ResponseWriter, r *http.Request, source eventSource) {
	out := startEvents(w)
	defer out.ticker.Stop()
	for {
		entries, err := source.Next(r.Context(), out.idle)
		if err != nil {
			noteEarlyEnd(r.Context(), err)
			return
		}
		if !out.send(entries) {
			return
		}
	}
}

func noteEarlyEnd(ctx context.Context, err error) {
	if !errors.Is(err, io.EOF) && ctx.Err() == nil {
		slog.WarnContext(ctx, "a stream ended early; its client can resume it", "error", err)
	}
}

type eventWriter struct {
	w      http.ResponseWriter
	ticker *time.Ticker
	// idle ends the wait for more entries: at the next heartbeat, or at once
	// while the headers are yet to be sent.
	idle <-chan time.Time
}

func startEvents(w http.ResponseWriter) *eventWriter {
	w.Header().Set("Content-Type", "text/event-stream; charset=utf-8") // Without it, some clients read Latin-1.
	w.Header().Set("Cache-Control", "no-cache, no-store, no-transform")
	w.Header().Set("X-Accel-Buffering", "no") // Or nginx would hold the words back.
	w.WriteHeader(http.StatusOK)
	return &eventWriter{w: w, ticker: time.NewTicker(heartbeat), idle: alreadyIdle}
}

// send writes entries, or a comment if a heartbeat has come without any. It
// reports whether the stream goes on.
func (out *eventWriter) send(entries turnlog.Log) bool {
	if len(entries) > 0 {
		if writeEntries(out.w, entries) != nil || entries.Ended() {
			return false
		}
	} else if out.idle != alreadyIdle {
		_, _ = io.WriteString(out.w, ": ping\n\n") // If this fails, so does the flush.
	}
	out.idle = out.ticker.C
	return http.NewResponseController(out.w).Flush() == nil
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
