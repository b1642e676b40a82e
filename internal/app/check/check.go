// Package check tries each part that a config file names, through the code
// that the chat API uses, and says how to mend what does not work. It calls no
// tool and stores nothing.
package check

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/platform/printable"
)

// timeout is how long the provider, the storage or a server may take.
const timeout = 30 * time.Second

// Options say how far to go.
type Options struct {
	// Offline sends no request and starts no program.
	Offline bool
	// SignIn, if set, returns the access token of a user to reach the servers
	// as. Otherwise they are reached as the agent itself.
	SignIn func(context.Context) (identity.Secret, error)
}

type status string

const (
	statusOK   status = "ok"
	statusNote status = "note" // it may be meant, or could not be tried
	statusFail status = "FAIL"
)

// finding is one line of the report, and the advice below it.
type finding struct {
	status     status
	text, mend string
}

func ok(format string, args ...any) finding {
	return finding{status: statusOK, text: fmt.Sprintf(format, args...)}
}

func note(text, mend string) finding { return finding{statusNote, text, mend} }

func fail(cause any, mend string) finding { return finding{statusFail, fmt.Sprint(cause), mend} }

// part is something to try.
type part struct {
	name string
	try  func(context.Context) []finding
}

// Run tries all parts at once and reports on them to w, in order. Its error
// names the parts that failed, and is a usage error if the config is one.
func Run(ctx context.Context, cfg config.Config, options Options, w io.Writer) error {
	parts := []part{{"config", func(context.Context) []finding { return review(cfg, options.Offline) }}}
	if !options.Offline {
		s := newChecker(ctx, cfg, options)
		defer s.client.Close()
		parts = append(parts, s.parts()...)
	}

	width, results := 0, make([]chan []finding, len(parts))
	for i, p := range parts {
		width, results[i] = max(width, len(p.name)), make(chan []finding, 1)
		go func() { results[i] <- p.try(ctx) }()
	}
	var failed []string
	for i, p := range parts {
		if report(w, p.name, width, <-results[i]) {
			failed = append(failed, p.name)
		}
	}
	if len(failed) == 0 {
		return nil
	}
	err := fmt.Errorf("not working: %s", strings.Join(failed, ", "))
	if failed[0] == parts[0].name {
		return cli.Usage(err)
	}
	return err
}

func report(w io.Writer, name string, width int, findings []finding) (failed bool) {
	for _, f := range findings {
		fmt.Fprintf(w, "%-4s  %-*s  %s\n", f.status, width, name, printable.Line(f.text))
		if f.mend != "" {
			fmt.Fprintf(w, "%*s%s\n", width+8, "", printable.Line(f.mend))
		}
		failed = failed || f.status == statusFail
	}
	return failed
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
