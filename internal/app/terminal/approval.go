package terminal

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/printable"
	"example.com/deputy/orchestrator"
)

// approverPoll is how often the service is asked whether a second person has decided.
const approverPoll = time.Second

// answer is the body of a decision.
type answer struct {
	CallID    string          `json:"call_id"`
	Approve   bool            `json:"approve"`
	Arguments json.RawMessage `json:"arguments,omitempty"`
	Remember  bool            `json:"remember,omitempty"`
}

// settle gets the answer to the approval on which t has paused, and returns the
// rest of the turn.
func (c *Chat) settle(ctx context.Context, t *turn) (io.ReadCloser, error) {
	question := t.approval
	reply, asks := answer{CallID: question.CallID, Approve: true}, question.ApprovalID == "" || question.AlsoAsks != ""
	if asks {
		var err error
		if reply, err = c.ask(ctx, t); err != nil {
			return nil, err
		}
	}
	if question.ApprovalID != "" && reply.Approve && !reply.corrects(question) {
		fmt.Fprintf(c.Err, "Waiting for their decision, which they make at %s/approvals. Ctrl-C withdraws the call.\n", c.Client.URL)
		if err := c.Client.awaitApprover(ctx, question.ApprovalID); err != nil {
			return nil, err
		}
	}
	stream, err := c.Client.do(ctx, http.MethodPost, turnPath(t.start.TurnID, "approvals"), nil, reply)
	if question.ApprovalID != "" && apierr.Is(err, apierr.Conflict) { // It has expired, or an open page went on first.
		if rest, lost := c.Client.resume(ctx, t.start.TurnID, t.lastID); lost == nil {
			return rest, nil
		}
	}
	return stream, err
}

func (a answer) corrects(question orchestrator.Approval) bool {
	return a.Arguments != nil && jsonrpc.Canonical(a.Arguments) != jsonrpc.Canonical(question.Arguments)
}

func (c *Chat) ask(ctx context.Context, t *turn) (answer, error) {
	question := t.approval
	reply := answer{CallID: question.CallID}
	if !c.Interactive {
		return reply, fmt.Errorf("%s awaits approval, and was not run. Run this on a terminal to be asked, or decide at %s/c/%s",
			describeCall(question.Server, question.Tool, question.Arguments), c.Client.URL, printable.Line(t.start.ConversationID))
	}
	waivable := question.Cause == orchestrator.CauseDestructive || question.Cause == orchestrator.CausePolicy
	if fmt.Fprint(c.Err, "Answer e to edit the arguments first"); waivable {
		fmt.Fprint(c.Err, ", or r to approve and remember this tool for this conversation")
	}
	fmt.Fprintln(c.Err, ".")

	for arguments := question.Arguments; ; {
		said, err := c.readLine(ctx, "Approve "+describeCall(question.Server, question.Tool, arguments)+"? [y/n] ")
		switch said = strings.ToLower(said); {
		case ctx.Err() != nil:
			return reply, ctx.Err()
		case said == "y" || said == "yes" || waivable && (said == "r" || said == "remember"):
			reply.Approve, reply.Remember = true, said[0] == 'r'
			return reply, nil
		case said == "n" || said == "no" || err != nil:
			return answer{CallID: question.CallID}, nil
		case said == "e" || said == "edit":
			line, _ := c.readLine(ctx, "All the arguments, as a JSON object on one line: ") // The next read meets the same error.
			if !json.Valid([]byte(line)) || line[0] != '{' || jsonrpc.CheckObject([]byte(line)) != nil {
				fmt.Fprintln(c.Err, "That is not a JSON object with each key once, so the arguments are as they were.")
				continue
			}
			arguments = json.RawMessage(line)
			reply.Arguments = arguments
		}
	}
}

// awaitApprover returns once the call no longer waits. It outlasts a restart of
// the service, as the call does.
func (c *Client) awaitApprover(ctx context.Context, id string) error {
	for {
		var approval struct{ Status string }
		err := c.get(ctx, "/api/approvals/"+url.PathEscape(id), &approval)
		if refusal, ok := errors.AsType[*apierr.Error](err); ok && refusal.Code != apierr.Unavailable && refusal.Code != apierr.RateLimited {
			return err
		} else if err == nil && approval.Status != "waiting" {
			return nil
		}
		if err := parallel.Sleep(ctx, approverPoll); err != nil {
			return err
		}
	}
}
