package guard

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard/opencall"
	"example.com/deputy/internal/mcp/elicitation"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/orchestrator"
)

// maxRounds bounds how often a server may end a round of one call with questions.
const maxRounds = 16

// WithInput tells the servers that are reached under ctx that their user can be
// asked. Some list more tools then.
func WithInput(ctx context.Context) context.Context {
	return WithPeer(ctx, Peer{Revision: mcp.ProtocolVersion20260728, Capabilities: json.RawMessage(`{"elicitation":{"form":{},"url":{}}}`)})
}

// Converse is [orchestrator.Orchestrator.Converse].
func (g *Guard) Converse(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, round orchestrator.Round) orchestrator.Result {
	hooks := Hooks{Progress: func(params json.RawMessage) {
		report := gjson.GetManyBytes(params, "progress", "total", "message")
		round.Progress(orchestrator.Progress{Progress: report[0].Num, Total: report[1].Num, Message: report[2].Str})
	}}
	if !round.MayAsk {
		return g.Call(WithHooks(ctx, hooks), grant, tool, round.CallID, round.Arguments)
	}
	if round.Asked != nil && round.Asked.CallOpen {
		if result, known := g.openCalls.Answer(ctx, turnOf(ctx), round.Answer); known {
			return result
		}
		return lostCall(ctx, tool)
	}

	c := &conversation{Guard: g, grant: grant, tool: tool, round: round, pause: pause{Address: g.addresses[tool.Server]}}
	if round.Asked != nil {
		if result, goesOn := c.takeAnswer(ctx); !goesOn {
			return result
		}
	}
	return g.openCalls.Start(ctx, turnOf(ctx), func(ctx context.Context, ask opencall.Ask) orchestrator.Result {
		hooks.Ask = c.relayQuestions(ask)
		return c.play(WithHooks(ctx, hooks))
	})
}

func lostCall(ctx context.Context, tool orchestrator.Tool) orchestrator.Result {
	reason := fmt.Sprintf("The open call to %s was lost while it waited for the answer, as happens when Deputy restarts.", tool.Server)
	if ctx.Err() != nil {
		reason = "The turn ended before the call did."
	}
	if tool.ReadOnly {
		return orchestrator.Result{Status: orchestrator.CallError, Reason: reason}
	}
	return orchestrator.Result{Status: orchestrator.CallUnknown, Reason: reason + " It was not sent again. The change may or may not have been made, so check before trying again."}
}

// conversation is a round of a call whose user can be asked.
type conversation struct {
	*Guard
	grant broker.Grant
	tool  orchestrator.Tool
	round orchestrator.Round
	pause
}

// pause is what lasts from one round to the next, sealed in the turn's log.
type pause struct {
	Address string
	Rounds  int
	Yes     consent
	// Questions are those of the last round that have no answer yet.
	Questions    []keyedQuestion
	Answers      map[string]json.RawMessage
	RequestState json.RawMessage `json:",omitempty"`
}

type keyedQuestion struct {
	// Key is empty if the server wants no answer, only the same call again.
	Key    string
	Params json.RawMessage
}

func (c *conversation) owner(ctx context.Context) string { return turnOf(ctx) + " " + c.round.CallID }

func (c *conversation) failed(format string, args ...any) orchestrator.Result {
	return orchestrator.Result{Status: orchestrator.CallError, Reason: "The server " + c.tool.Server + " " + fmt.Sprintf(format, args...) + "."}
}

// takeAnswer reports whether the call can be sent again, and if not, what follows.
func (c *conversation) takeAnswer(ctx context.Context) (result orchestrator.Result, goesOn bool) {
	if c.pauses.OpenJSON(c.round.Asked.State, c.owner(ctx), &c.pause) != nil || c.Address != c.addresses[c.tool.Server] {
		return c.failed("cannot be given the answer, since its address or Deputy's secret key has changed"), false
	}
	if key := c.Questions[0].Key; key != "" {
		c.Answers[key] = elicitation.Result(c.round.Answer)
	} else if c.round.Answer.Action != string(mcp.ElicitationResponseActionAccept) {
		return orchestrator.Result{Status: orchestrator.CallDeclined, Reason: "The user did not do what the server " + c.tool.Server + " asked for first."}, false
	}
	if c.Questions = c.Questions[1:]; len(c.Questions) > 0 {
		return c.askNext(ctx), false
	}
	return result, true
}

// play sends the call until it ends, or its server has a question.
func (c *conversation) play(ctx context.Context) orchestrator.Result {
	ctx = withConsent(ctx, &c.Yes)
	for ; c.Rounds < maxRounds; c.Rounds++ {
		result, err := c.send(ctx, c.grant, c.tool, c.round.CallID, c.round.Arguments, func(ctx context.Context) (orchestrator.Result, error) {
			return c.client.CallRound(ctx, c.grant, c.tool, c.round.Arguments, c.Answers, c.RequestState)
		})
		if result.Status != CallInputRequired {
			return result
		}
		if err = c.readQuestions(result.Raw, err); err != nil {
			return c.failed("%v", err)
		} else if len(c.Questions) > 0 {
			c.Rounds++
			return c.askNext(ctx)
		}
	}
	return c.failed("kept asking for more input")
}

func (c *conversation) readQuestions(raw json.RawMessage, failure error) error {
	c.Answers, c.RequestState = map[string]json.RawMessage{}, nil
	if refusal, ok := errors.AsType[*ServerError](failure); ok {
		for _, params := range mcpclient.RequiredVisits(refusal) {
			c.Questions = append(c.Questions, keyedQuestion{Params: params})
		}
		return nil
	}
	if state := gjson.GetBytes(raw, "requestState"); state.Exists() {
		c.RequestState = json.RawMessage(state.Raw)
	}
	for key, request := range gjson.GetBytes(raw, "inputRequests").ForEach {
		if method := request.Get("method").Str; method != elicitation.Method || key.Str == "" || !request.Get("params").IsObject() {
			return fmt.Errorf("asked for input that Deputy cannot give (%.64q)", method)
		}
		c.Questions = append(c.Questions, keyedQuestion{key.Str, json.RawMessage(request.Get("params").Raw)})
	}
	return nil
}

func (c *conversation) askNext(ctx context.Context) orchestrator.Result {
	request, err := c.read(c.Questions[0].Params)
	if err != nil {
		return c.failed("%v", err)
	}
	request.RequestID, request.State = rand.Text(), c.pauses.SealJSON(c.pause, c.owner(ctx))
	return orchestrator.Result{Input: &request}
}

func (c *conversation) read(params json.RawMessage) (orchestrator.InputRequest, error) {
	request, err := elicitation.Read(params)
	request.Server, request.CallID = c.tool.Server, c.round.CallID
	return request, err
}

// relayQuestions is for a server that asks within the open call.
func (c *conversation) relayQuestions(ask opencall.Ask) func(context.Context, string, json.RawMessage) (json.RawMessage, error) {
	return func(ctx context.Context, method string, params json.RawMessage) (json.RawMessage, error) {
		if method != elicitation.Method {
			return nil, errors.ErrUnsupported
		}
		request, err := c.read(params)
		if err != nil {
			return nil, jsonrpc.Refuse(jsonrpc.CodeInvalidParams, "The server %v.", err)
		}
		answer, err := ask(ctx, request)
		return elicitation.Result(answer), err
	}
}
