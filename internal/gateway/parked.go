package gateway

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
)

// An older server asks its question within a request that stays open. A client on
// 2026-07-28 takes a question only as a result, and then repeats its request with
// the answer. So the first request is parked: its job goes on here, and leaves
// what it sends in the live store for the repeat, which is not sent again.

const (
	// parkedPrefix tells the gateway's own requestState from a server's.
	parkedPrefix = "deputy-parked-"
	// pulseLife is how long after its replica's death a job is known to be lost.
	pulseLife = 30 * time.Second
	// parkedCheck is how often a parked job shows that it lives, and looks for a cancellation.
	parkedCheck = time.Second
)

// parking is where a parked job stands for its client.
type parking struct {
	Job string
	// Next is the position of its first output that has not been passed on.
	Next     int
	Question outgoing
}

// output is one of the things that a parked job leaves. The last has no Message.
type output struct {
	Message *outgoing `json:",omitempty"`
	clientAnswer
}

// park returns the result that puts a job's first question.
func (q *request) park(ctx context.Context, j *job, question outgoing) (rawjson.Object, error) {
	at := parking{Job: rand.Text()}
	at.Question, _ = question.shown(ctx)
	q.entry("pulse", at.Job).remember(ctx, true, pulseLife)
	result, err := q.askByResult(ctx, at)
	if err != nil {
		j.cancel(err)
		return empty, err
	}
	go q.runParked(context.WithoutCancel(ctx), j, at.Job)
	return result, nil
}

func (q *request) runParked(ctx context.Context, j *job, id string) {
	position := 0
	leave := func(o output) {
		if err := q.entry("output", id, strconv.Itoa(position)).put(ctx, o, answerLife); err != nil {
			j.cancel(err)
		}
		position++
	}
	for checks := time.Tick(parkedCheck); !j.ended(); {
		if m, ok := j.next(ctx, checks); !ok {
			q.entry("pulse", id).remember(ctx, true, pulseLife)
			if abandoned, _ := q.entry("abandoned", id).take(ctx, nil); abandoned { // It is looked for again.
				j.cancel(nil)
			}
		} else if m, ok = m.shown(ctx); ok {
			leave(output{Message: &m})
		}
	}
	if j.err != nil {
		leave(output{clientAnswer: clientAnswer{Error: asRPCError(j.err)}})
	} else {
		leave(output{clientAnswer: clientAnswer{Result: j.result.Bytes()}})
	}
}

func (q *request) parkingAt(state string) entry {
	return q.entry("parked", q.target, q.message.Method, q.named, state)
}

func (q *request) askByResult(ctx context.Context, at parking) (rawjson.Object, error) {
	state := parkedPrefix + rand.Text()
	question := outgoing{Method: at.Question.Method, Params: at.Question.Params}
	return objectOf(map[string]any{
		"resultType": mcp.ResultTypeInputRequired, "requestState": state, "inputRequests": map[string]outgoing{at.Question.ID: question},
	}), q.parkingAt(state).put(ctx, at, answerLife)
}

func (q *request) continuesParked() bool {
	return q.modern() && strings.HasPrefix(rawjson.Text(q.message.Params["requestState"]), parkedPrefix)
}

// continueParked gives a parked job its answer, and follows it to its next
// question or its end.
func (q *request) continueParked(ctx context.Context) error {
	var at parking
	if found, err := q.parkingAt(rawjson.Text(q.message.Params["requestState"])).take(ctx, &at); err != nil {
		return err
	} else if !found {
		return notYours("requestState")
	}
	r := &response{request: q}
	answer := rawjson.Members(q.message.Params["inputResponses"])[at.Question.ID]
	if len(answer) == 0 || answer[0] != '{' {
		return r.end(q.askByResult(ctx, at))
	}
	if err := q.deliver(ctx, at.Question.ID, clientAnswer{Result: answer}); err != nil {
		return err
	}

	for token := q.meta()["progressToken"]; ; {
		o, err := q.nextOutput(ctx, &at)
		switch m := o.Message; {
		case err != nil:
			q.entry("abandoned", at.Job).remember(ctx, true, pulseLife)
			return r.end(empty, &jsonrpc.Error{Code: mcp.INTERNAL_ERROR, Message: "The gateway lost the request after the answer was given. It may have run, so check before trying again."})
		case o.Error != nil:
			return r.end(empty, o.Error)
		case m == nil:
			return r.end(rawjson.Split(o.Result), nil)
		case m.ID != "":
			at.Question = *m
			return r.end(q.askByResult(ctx, at))
		case q.takesStream() && (token != nil || m.Method != string(mcp.MethodNotificationProgress)):
			m.Params = rawjson.Edit(m.Params, func(json.RawMessage) json.RawMessage { return token }, "progressToken")
			r.send(m.encode(ctx))
		}
	}
}

func (q *request) nextOutput(ctx context.Context, at *parking) (o output, err error) {
	err = poll(ctx, func() (bool, error) {
		alive, err := q.entry("pulse", at.Job).get(ctx, nil)
		if err != nil {
			return false, err
		}
		found, err := q.entry("output", at.Job, strconv.Itoa(at.Next)).take(ctx, &o)
		if err == nil && !found && !alive {
			err = context.Canceled
		}
		return found, err
	})
	at.Next++
	return o, err
}
