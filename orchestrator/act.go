package orchestrator

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
)

// act lets the model reply and runs its calls, until it makes none or one of
// them waits for a person. It then returns the question.
func (t *turn) act(ctx context.Context) (question Event, err error) {
	if question := t.resume(ctx); question != nil {
		return question, nil
	}
	for {
		if ended := t.signInEnded.Load(); ended != nil {
			return nil, ended
		}
		if question := t.runCalls(ctx); question != nil {
			return question, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if limit := t.Limits.Steps; limit > 0 && len(t.ledger.replies) >= limit {
			return nil, t.wrapUp(ctx)
		}

		calls, err := t.listen(ctx, t.prompt())
		if err != nil || len(calls) == 0 {
			return nil, err
		}
		for _, call := range calls {
			t.emit(t.announce(call))
		}
	}
}

// resume acts on the answer that the turn paused for, if it did. It returns any
// question that has to come before the model's next reply.
func (t *turn) resume(ctx context.Context) Event {
	t.takeAnswer()
	switch {
	case t.decided != nil:
		return t.settle(ctx, *t.decided)
	case t.asked != nil && t.asked.CallID != "":
		return t.goOn(ctx, *t.asked)
	case ctx.Err() == nil && t.signInEnded.Load() == nil:
		return t.offerConnection()
	}
	return nil
}

// wrapUp has the model say what was and was not done, once its steps are used up.
// A call in that reply is not run.
func (t *turn) wrapUp(ctx context.Context) error {
	prompt := t.prompt()
	prompt.Tools, prompt.Final = nil, true
	if _, err := t.listen(ctx, prompt); err != nil && ctx.Err() == nil {
		slog.WarnContext(ctx, "the model gave no last reply at the step limit", "error", err)
	}
	return &Failure{
		Code:    "step_limit",
		Message: fmt.Sprintf("The model was still calling tools after %d steps. Ask for less at once, or raise limits.model_steps.", t.Limits.Steps),
	}
}

// listen shows one reply of the model as it comes, and returns its calls.
func (t *turn) listen(ctx context.Context, prompt Prompt) ([]Call, error) {
	var calls []Call
	spoke := false
	for chunk, err := range t.Model.Stream(ctx, prompt) {
		if err != nil {
			return nil, err
		}
		if chunk.Retract {
			t.emit(Retraction{})
			spoke = false
		}
		if chunk.Reasoning != "" {
			t.emit(Reasoning{Text: chunk.Reasoning})
		}
		if chunk.Text != "" {
			t.emit(Text{Content: chunk.Text})
			spoke = spoke || strings.TrimSpace(chunk.Text) != ""
		}
		calls = append(calls, chunk.Calls...)
		t.ledger.spend(chunk.Usage)
	}
	if !spoke && len(calls) == 0 {
		return nil, &Failure{Code: "model_error", Message: "The model ended the turn without an answer."}
	}
	return calls, nil
}

// announce turns a model's call into an event.
func (t *turn) announce(call Call) ToolCall {
	_, tool, offered := t.tool(call.Server, call.Tool)
	return ToolCall{
		CallID:    t.freeID(call.ID),
		Server:    call.Server,
		Tool:      call.Tool,
		Arguments: argumentsFor(tool, call.Arguments),
		Write:     offered && !tool.ReadOnly,
		Extra:     call.Extra,
		Doubt:     call.Doubt,
	}
}

// freeID returns id, or another if the turn has used it. An approval names its
// call by id, so ids differ whatever the model chose.
func (t *turn) freeID(id string) string {
	taken := map[string]bool{}
	for call := range t.ledger.calls {
		taken[call.CallID] = true
	}
	for n := len(taken) + 1; taken[id] || !plainID(id); n++ {
		id = fmt.Sprintf("call_%d", n)
	}
	return id
}

// plainID reports whether id is short and plain enough for a log and a URL.
func plainID(id string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.:"
	return id != "" && len(id) <= 128 && strings.Trim(id, allowed) == ""
}
