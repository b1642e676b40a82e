package mcpclient

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"log/slog"
	"os"
	"strings"
	"time"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/bounded"
)

const (
	// stallTimeout is how long a process may leave a full pipe unread.
	stallTimeout = 30 * time.Second
	// tailLines is how much of its standard error is logged when a process fails.
	// A runtime's last words are a stack and its own version, after the cause.
	tailLines = 30
)

type processInput struct {
	*os.File
	session *session
}

func (in *processInput) Write(p []byte) (int, error) {
	_ = in.SetWriteDeadline(time.Now().Add(stallTimeout)) // Not every system has deadlines on pipes.
	n, err := in.File.Write(p)
	if err != nil {
		in.session.lost.Store(true)
		if n == 0 {
			err = errUnsent
		}
	}
	return n, err
}

// processOutput is a process's messages, each of which [session.receive] sees first.
// It ends at a line that is too long, and marks the session lost before mcp-go
// fails the requests that wait.
type processOutput struct {
	session *session
	lines   *bufio.Scanner
	unread  bytes.Reader
}

func newProcessOutput(s *session, pipe io.Reader) *processOutput {
	lines := bufio.NewScanner(pipe)
	lines.Buffer(nil, MaxMessageBytes)
	return &processOutput{session: s, lines: lines}
}

func (out *processOutput) Read(p []byte) (int, error) {
	if out.unread.Len() == 0 {
		if !out.lines.Scan() {
			if errors.Is(out.lines.Err(), bufio.ErrTooLong) {
				slog.Warn("stdio server sent too long a message", "server", out.session.link.name, "limit", MaxMessageBytes)
			}
			out.session.lost.Store(true)
			return 0, io.EOF
		}
		message := out.session.receive(nil, bytes.Clone(messageIn(out.lines.Bytes())))
		out.unread.Reset(append(message[:len(message):len(message)], '\n'))
	}
	return out.unread.Read(p)
}

// messageIn leaves out what a process printed, with no newline, before its message.
func messageIn(line []byte) []byte {
	const maxTries = 16
	rest := line
	for range maxTries {
		start := bytes.IndexByte(rest, '{')
		if start < 0 {
			break
		}
		if rest = rest[start:]; rawjson.Valid(rest) {
			return rest
		}
		rest = rest[1:]
	}
	return line
}

// stderrTail keeps the last lines of a process's standard error, without the
// secrets of its environment. It may be read once the process has exited.
type stderrTail struct {
	server   string
	redactor *strings.Replacer
	lines    []string
	partial  []byte
}

func (t *stderrTail) Write(p []byte) (int, error) {
	for line := range bytes.Lines(p) {
		if len(t.partial) < MaxMessageBytes {
			t.partial = append(t.partial, line...)
		}
		if line[len(line)-1] == '\n' {
			t.endLine()
		}
	}
	return len(p), nil
}

func (t *stderrTail) endLine() {
	if line := bounded.Line(t.redactor.Replace(string(bytes.TrimSpace(t.partial))), maxQuoteRunes); line != "" {
		slog.Debug("stdio server wrote", "server", t.server, "stderr", line)
		t.lines = append(t.lines[max(0, len(t.lines)+1-tailLines):], line)
	}
	t.partial = nil
}

func (t *stderrTail) String() string {
	t.endLine()
	return strings.Join(t.lines, "\n")
}
