package turns

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/deputy/orchestrator"
)

func TestWordsAreGatheredButNoFirstWordCallOrEndWaits(t *testing.T) {
	type step struct {
		ms    time.Duration
		event orchestrator.Event
	}
	word, blank, thought := orchestrator.Text{Content: "word"}, orchestrator.Text{Content: "\n\n"}, orchestrator.Reasoning{Text: "hm"}
	call, done := orchestrator.ToolCall{}, orchestrator.Done{}
	for name, test := range map[string]struct {
		steps []step
		// want has the time of each read, and the id that it reached.
		want string
	}{
		"a paced answer":             {[]step{{5, word}, {25, word}, {45, word}, {65, word}, {85, word}, {105, word}, {300, done}}, "5ms:1 50ms:3 100ms:5 150ms:6 300ms:7"},
		"a burst and a lone word":    {[]step{{50, word}, {51, word}, {52, word}, {53, word}, {170, word}, {300, done}}, "50ms:1 100ms:4 170ms:5 300ms:6"},
		"the steps before a call":    {[]step{{1, orchestrator.Start{}}, {2, orchestrator.Routed{}}, {3, orchestrator.Token{}}, {4, call}, {5, orchestrator.ToolResult{}}, {6, done}}, "1ms:1 4ms:4 5ms:5 6ms:6"},
		"the end":                    {[]step{{1, word}, {2, word}, {3, done}}, "1ms:1 3ms:3"},
		"a call, and a first word":   {[]step{{1, word}, {2, word}, {3, call}, {4, word}, {5, word}, {6, done}}, "1ms:1 3ms:3 4ms:4 6ms:6"},
		"a first word after thought": {[]step{{1, thought}, {2, thought}, {3, word}, {4, word}, {5, done}}, "1ms:1 3ms:3 5ms:5"},
		"a first word after a blank": {[]step{{1, blank}, {2, word}, {3, blank}, {4, word}, {5, done}}, "1ms:1 2ms:2 5ms:5"},
	} {
		synctest.Test(t, func(t *testing.T) {
			began, turn := time.Now(), &run{}
			go func() {
				for _, step := range test.steps {
					if time.Sleep(step.ms*time.Millisecond - time.Since(began)); step.event.Type() == done.Type() {
						turn.feed.close(conclude(&turn.row, []orchestrator.Event{done}))
					} else {
						turn.feed.add(nextID(&turn.row), began, step.event)
					}
				}
			}()
			var reads []string
			for stream := (&Service{}).watch(turn, 0); ; {
				entries, err := stream.Next(t.Context(), nil)
				if err != nil {
					break
				}
				reads = append(reads, fmt.Sprint(time.Since(began), ":", entries.LastID()))
			}
			if got := strings.Join(reads, " "); got != test.want {
				t.Errorf("%s: read at %s, want %s", name, got, test.want)
			}
		})
	}
}
