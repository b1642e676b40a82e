package api

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/orchestrator"
)

// slowTool is a turn with one event, which comes after a wait.
type slowTool struct {
	result <-chan time.Time
	ended  bool
}

func (s *slowTool) Next(_ context.Context, idle <-chan time.Time) (turnlog.Log, error) {
	if s.ended {
		return nil, io.EOF
	}
	select {
	case <-idle:
		return nil, nil
	case <-s.result:
		s.ended = true
		return turnlog.Packed(`{"id":7,"type":"done","event":{"type":"done"}}`).Unpack()
	}
}

func TestASilentStreamGetsACommentEvery15Seconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := httptest.NewRecorder()
		sendEvents(w, httptest.NewRequest(http.MethodGet, "/", nil), &slowTool{result: time.After(70 * time.Second)})

		want := ": ping\n\n: ping\n\n: ping\n\n: ping\n\nid: 7\ndata: {\"type\":\"done\"}\n\n"
		if got := w.Body.String(); got != want || w.Header().Get("X-Accel-Buffering") != "no" {
			t.Errorf("got %q with %v", got, w.Header())
		}
	})
}

// speaker is a turn that says a word at each of some times, and is then silent.
type speaker struct {
	began time.Time
	times []time.Duration
}

func (s *speaker) Next(_ context.Context, idle <-chan time.Time) (entries turnlog.Log, _ error) {
	if len(s.times) > 0 && idle != alreadyIdle {
		time.Sleep(s.times[0] - time.Since(s.began))
	} else if idle != alreadyIdle {
		return nil, io.EOF
	}
	for ; len(s.times) > 0 && s.times[0] <= time.Since(s.began); s.times = s.times[1:] {
		entries.Add(int64(s.times[0])-int64(len(s.times)), s.began, orchestrator.Text{Content: "word"})
	}
	return entries, nil
}

// flushes notes when each flush came, and how many words had been written.
type flushes struct {
	*httptest.ResponseRecorder
	began time.Time
	seen  []string
}

func (f *flushes) Flush() {
	f.seen = append(f.seen, fmt.Sprint(time.Since(f.began), ":", strings.Count(f.Body.String(), "word")))
}

func TestTheHeadersAndEachBatchAreFlushedAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const ms = time.Millisecond
		w := &flushes{ResponseRecorder: httptest.NewRecorder(), began: time.Now()}
		sendEvents(w, httptest.NewRequest(http.MethodGet, "/", nil), &speaker{w.began, []time.Duration{50 * ms, 51 * ms, 51 * ms, 51 * ms, 90 * ms}})

		if got, want := strings.Join(w.seen, " "), "0s:0 50ms:1 51ms:4 90ms:5"; got != want {
			t.Errorf("flushed at %s, want %s", got, want)
		}
	})
}
