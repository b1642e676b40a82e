package terminal

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/printable"
	"example.com/deputy/orchestrator"
)

// resumeAttempts is how often a lost stream is asked for again, a second apart.
const resumeAttempts = 10

// Chat is one conversation on a terminal or in a pipe.
type Chat struct {
	Client *Client
	In     *bufio.Reader
	// Out gets the turns, and Err the prompts.
	Out, Err io.Writer
	// Interactive says that a person is at In, who can be asked for approval and input.
	Interactive bool
	// JSON prints each event as a line of JSON.
	JSON bool
	// Colour dims what is not the answer.
	Colour bool
	// ConversationID is set by the first turn, unless it is given.
	ConversationID string
	// Model is the id of the model to use, or empty for the default.
	Model string
}

// Loop takes a message from each line of input, until that ends.
func (c *Chat) Loop(ctx context.Context) error {
	if c.Interactive {
		fmt.Fprintln(c.Err, "Type a message and press Enter. Ctrl-D leaves.")
		defer fmt.Fprintln(c.Err) // The shell's prompt starts on a line of its own.
	}
	for {
		line, err := c.readLine(ctx, "\n> ")
		if line != "" {
			err = c.Turn(ctx, line)
			if err != nil && c.Interactive && ctx.Err() == nil && !apierr.Is(err, apierr.InvalidToken) {
				fmt.Fprintln(c.Err, printable.Text(err.Error()))
				continue
			}
		}
		if errors.Is(err, io.EOF) || ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// Turn sends a message and shows its turn, asking for each approval. Ending ctx
// stops the turn.
func (c *Chat) Turn(ctx context.Context, message string) error {
	t := &turn{view: view{out: c.Out, colour: c.Colour}, json: c.JSON}
	stream, err := c.Client.send(ctx, c.ConversationID, c.Model, message, c.Interactive)
	for err == nil {
		err = c.follow(ctx, t, stream)
		c.ConversationID = cmp.Or(t.start.ConversationID, c.ConversationID)
		if err != nil || !t.status.Paused() {
			break
		} else if t.status == orchestrator.AwaitingInput {
			stream, err = c.giveInput(ctx, t)
		} else {
			stream, err = c.settle(ctx, t)
		}
	}

	switch {
	case ctx.Err() != nil && t.start.TurnID != "":
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		return errors.Join(errors.New("stopped"), c.Client.stop(ctx, t.start.TurnID))
	case err == nil && t.status == orchestrator.Failed:
		return fmt.Errorf("the turn failed: %s", printable.Text(t.failure.Message))
	case err == nil && t.status == orchestrator.Stopped:
		return errors.New("the turn was stopped")
	}
	return err
}

// follow shows a stream up to its done event, and resumes it if it breaks.
func (c *Chat) follow(ctx context.Context, t *turn, stream io.ReadCloser) (err error) {
	defer t.view.endLine()
	t.status = ""
	for attempts := 0; ; attempts++ {
		if before := t.lastID; stream != nil {
			readEntries(stream, t.add)
			stream.Close()
			if t.lastID > before {
				attempts = 0
			}
		}
		if t.status != "" {
			return nil
		}
		if t.start.TurnID == "" || attempts == resumeAttempts {
			return errors.Join(errors.New("the connection was lost before the turn ended"), err)
		}
		if err := parallel.Sleep(ctx, time.Second); err != nil {
			return err
		}
		stream, err = c.Client.resume(ctx, t.start.TurnID, t.lastID)
	}
}

// readLine reads a line of input, or gives up when ctx ends. The read is then
// left behind, since a terminal's cannot be cancelled; the process is ending.
func (c *Chat) readLine(ctx context.Context, prompt string) (string, error) {
	if c.Interactive {
		fmt.Fprint(c.Err, prompt)
	}
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = c.In.ReadString('\n')
		read <- err
	}()
	select {
	case err := <-read:
		return strings.TrimSpace(line), err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// turn is what the client knows of a turn so far.
type turn struct {
	view view
	json bool

	lastID   int64
	start    orchestrator.Start
	approval orchestrator.Approval
	input    orchestrator.InputRequest
	failure  orchestrator.Error
	status   orchestrator.Status
}

func (t *turn) add(entry turnlog.Entry) {
	t.lastID = entry.ID
	event, _ := entry.Event() // nil for a type that a newer service has added.
	switch e := event.(type) {
	case orchestrator.Start:
		t.start = e
	case orchestrator.Approval:
		t.approval = e
	case orchestrator.InputRequest:
		t.input = e
	case orchestrator.Error:
		t.failure = e
	case orchestrator.Done:
		t.status = e.Status
	}
	if t.json {
		fmt.Fprintln(t.view.out, printable.JSON(entry.JSON))
	} else {
		t.view.show(event)
	}
}
