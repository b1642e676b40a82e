package wire

import (
	"bytes"
	"context"
	"crypto/tls"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tidwall/gjson"

	"example.com/deputy/orchestrator"
)

// socket is a body whose events arrive gap apart, and wait to be read.
type socket struct {
	ctx     context.Context
	began   time.Time
	gap     time.Duration
	events  []string
	arrived int
	unread  bytes.Buffer
	reads   int
}

func (s *socket) Read(p []byte) (int, error) {
	if s.reads++; s.ctx.Err() != nil {
		return 0, s.ctx.Err()
	}
	if s.unread.Len() == 0 && s.arrived < len(s.events) {
		time.Sleep(time.Duration(s.arrived)*s.gap - time.Since(s.began))
	}
	for ; s.arrived < len(s.events) && time.Duration(s.arrived)*s.gap <= time.Since(s.began); s.arrived++ {
		s.unread.WriteString("data: " + s.events[s.arrived] + "\n\n")
	}
	return s.unread.Read(p)
}

// readPaced returns how late each event was read, and how many reads that took.
func readPaced(ctx context.Context, resp http.Response, gap time.Duration, events []string) (late []time.Duration, reads int) {
	ctx, x := (&Endpoint{}).Begin(ctx, nil, 0)
	defer x.Close()
	body := &socket{ctx: ctx, began: time.Now(), gap: gap, events: events}
	resp.Body = io.NopCloser(body)
	x.events = newEvents(&resp, x.watchdog)
	reply := NewReply(Listener{Emit: func(orchestrator.Chunk) bool { return true }})
	_ = reply.Read(x, func(event gjson.Result) error { // The body just ends.
		late = append(late, time.Since(body.began)-time.Duration(len(late))*gap)
		reply.Text(event.Get("text").Str)
		return nil
	})
	return late, body.reads
}

func TestASteadyRunOfWordsIsReadATickAtATime(t *testing.T) {
	const ms = time.Millisecond
	words := func(n int) []string { return slices.Repeat([]string{`{"text":"word "}`}, n) }
	calls, plain := slices.Repeat([]string{`{"call":1}`}, 20), http.Response{ProtoMajor: 1}
	check := func(name string, test func(*testing.T)) { t.Run(name, func(t *testing.T) { synctest.Test(t, test) }) }

	check("the first words and what follows the last do not wait", func(t *testing.T) {
		late, reads := readPaced(t.Context(), plain, 20*ms, append(words(200), calls...))
		if slices.Max(late[:13]) > 0 || slices.Max(late) > 50*ms || slices.Max(late[203:]) > 0 || reads > 120 {
			t.Errorf("%d reads, late by %v", reads, late)
		}
	})
	check("a fast model is never left behind", func(t *testing.T) {
		large := slices.Repeat([]string{`{"text":"` + strings.Repeat("word ", 60) + `"}`}, 2000)
		if late, _ := readPaced(t.Context(), plain, ms, large); len(late) != len(large) || slices.Max(late) > 50*ms {
			t.Errorf("read %d events, late by up to %v", len(late), slices.Max(late))
		}
	})
	check("nothing waits under TLS or HTTP2", func(t *testing.T) {
		for _, resp := range []http.Response{{ProtoMajor: 1, TLS: &tls.ConnectionState{}}, {ProtoMajor: 2}} {
			if late, _ := readPaced(t.Context(), resp, 20*ms, words(50)); slices.Max(late) > 0 {
				t.Errorf("late by %v", late)
			}
		}
	})
	check("a stop does not wait", func(t *testing.T) {
		began := time.Now()
		ctx, stop := context.WithTimeout(t.Context(), 501*ms)
		defer stop()
		if readPaced(ctx, plain, 20*ms, words(200)); time.Since(began) != 501*ms {
			t.Errorf("it ended after %v", time.Since(began))
		}
	})
}
