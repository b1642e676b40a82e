package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/deputy/internal/model/llm"
	"example.com/deputy/orchestrator"
)

// The model is tried on a server that does not exist, so nothing can run.
var (
	clock     = orchestrator.Server{Name: "clock", Description: "The current time"}
	clockTool = orchestrator.Tool{Server: clock.Name, Name: "get_time", Description: "Returns the current time.", ReadOnly: true}
)

const timeQuestion = "What time is it? Use the clock."

// model tries one model after another, since a local provider may hold only one.
func (s *checker) model(ctx context.Context) []finding {
	findings := tryModel(ctx, "model", s.cfg.Model)
	for _, id := range s.cfg.ModelIDs() {
		for _, found := range tryModel(ctx, "models."+id, s.cfg.Models[id].Settings) {
			found.text = id + ": " + found.text
			findings = append(findings, found)
		}
	}
	return findings
}

// tryModel tries one model, whose settings are under key in the config.
func tryModel(ctx context.Context, key string, settings llm.Settings) []finding {
	if settings.Offline() {
		return []finding{ok("none is set, so the offline planner answers: rules, not a language model")}
	}
	settings.Section, settings.MaxRetries = key, 0
	client, err := llm.New(settings, nil)
	if err != nil {
		return []finding{fail(err, "")}
	}
	defer client.Close()

	answering := tryAnswer(ctx, client)
	if answering.status == statusFail {
		return []finding{answering}
	}
	return []finding{answering, tryRoute(ctx, client, cmp.Or(settings.RouterName, settings.Name))}
}

func tryAnswer(ctx context.Context, client *llm.Client) finding {
	prompt := orchestrator.Prompt{
		Username: "check",
		Messages: []orchestrator.Message{{Role: orchestrator.RoleUser, Content: timeQuestion}},
		Servers:  []orchestrator.Server{clock},
		Tools:    []orchestrator.Tool{clockTool},
	}
	called := false
	for chunk, err := range client.Stream(ctx, prompt) {
		if err != nil {
			return fail(err, "") // The failure says what to change.
		}
		called = called || len(chunk.Calls) > 0
	}
	api, _ := client.APIs()
	if !called {
		return note(fmt.Sprintf("%s answers, but did not call the tool that it was offered (api: %s)", client.Name(), api), "Deputy needs a model, and a server for it, that can call tools.")
	}
	return ok("%s answers and calls tools (api: %s)", client.Name(), api)
}

func tryRoute(ctx context.Context, client *llm.Client, name string) finding {
	_, err := client.Route(ctx, orchestrator.Question{Servers: []orchestrator.Server{clock}, Messages: []string{timeQuestion}})
	const meanwhile = "Until then rules pick the servers, with read scopes only."
	if failure, ok := errors.AsType[*orchestrator.Failure](err); ok && failure.Code == llm.CodeNoRoute {
		return note(failure.Message, meanwhile)
	} else if err != nil {
		return fail(err, meanwhile)
	}
	_, api := client.APIs()
	return ok("%s routes by %s (api: %s)", name, client.Way(), api)
}
