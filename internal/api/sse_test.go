package api

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"example.com/deputy/internal/turnlog"
)

// slowTool is a turn with one event, which comes after a wait.
type slowTool struct {
	result <-chan time.Time
	ended  bool
}

func (s *slowTool) Next(_ context.Context, idle <-chan time.Time) ([]turnlog.Entry, error) {
	if s.ended {
		return nil, io.EOF
	}
	select {
	case <-idle:
		return nil, nil
	case <-s.result:
		s.ended = true
		return []turnlog.Entry{{ID: 7, Type: "done", JSON: []byte(`{"type":"done"}`)}}, nil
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
