package main

import (
	"bufio"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// Each part fails on a wrong answer, so this asserts answers and no figure.
func TestEveryPartRuns(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the benchmark needs Linux")
	}
	r, err := newRig(t.Context(), options{NoPeers: true, Size: 0.005})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.close(); err != nil {
			t.Error(err)
		}
	})
	for _, part := range parts {
		t.Run(part.name, func(t *testing.T) {
			figures, err := part.run(t.Context(), r)
			if err != nil {
				t.Fatal(err)
			}
			if len(figures.rows) < 2 {
				t.Errorf("no figures under the heading: %q", figures.rows)
			}
		})
	}
}

func TestACheckoutWithoutTheCommitHasNoBaseline(t *testing.T) {
	r := &rig{options: options{Baseline: "no-such-commit"}}
	if err := r.buildBaseline(t.Context()); err != nil || !slices.Equal(r.deputies(), []string{deputy}) {
		t.Errorf("got %q, %v", r.deputies(), err)
	}
}

func TestOnlyAWholeAnswerPasses(t *testing.T) {
	const done = `data: {"type":"done","status":"complete"}` + "\n\n"
	text := func(pieces ...string) string {
		return `data: {"type":"text","content":"` + strings.Join(pieces, "\"}\n\n"+`data: {"type":"text","content":"`) + "\"}\n\n"
	}
	answer := answerTo("Mine")
	for name, test := range map[string]struct {
		stream string
		whole  bool
	}{
		"whole":            {text(answer...) + done, true},
		"no end":           {text(answer...), false},
		"failed":           {text(answer...) + `data: {"type":"done","status":"failed"}`, false},
		"a piece short":    {text(answer[:pieces-1]...) + done, false},
		"a piece too many": {text(answer...) + text(" more") + done, false},
		"in one piece":     {text(strings.Join(answer, "")) + done, false},
		"another's":        {text(answerTo("Yours")...) + done, false},
	} {
		turn := &turn{question: "Mine", body: io.NopCloser(nil), lines: bufio.NewScanner(strings.NewReader(test.stream))}
		if err := turn.finish(); (err == nil) != test.whole {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
