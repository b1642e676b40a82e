package orchestrator_test

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/orchestrator"
)

// misled routes to notes for reading, and then tries to erase them.
type misled struct{}

func (misled) Name() string { return "misled" }

func (misled) Route(context.Context, orchestrator.Question) (orchestrator.Route, error) {
	return orchestrator.Route{Servers: []orchestrator.Pick{{Name: "notes"}}, By: "model"}, nil
}

func (misled) Stream(context.Context, orchestrator.Prompt) iter.Seq2[orchestrator.Chunk, error] {
	return func(yield func(orchestrator.Chunk, error) bool) {
		yield(orchestrator.Chunk{Calls: []orchestrator.Call{{Server: "notes", Tool: "erase"}}}, nil)
	}
}

// openDoor grants whatever is asked for, and prints what it does.
type openDoor struct{}

func (openDoor) Authorize(_ context.Context, _ identity.User, server string, scopes []string) broker.Grant {
	fmt.Println("token for", server, scopes)
	return broker.Grant{Server: server, Outcome: broker.Granted, Requested: scopes, Granted: scopes}
}

func (openDoor) Tools(context.Context, broker.Grant) ([]orchestrator.Tool, error) {
	return []orchestrator.Tool{{Server: "notes", Name: "erase", Scopes: []string{"notes:write"}}}, nil
}

func (openDoor) Call(_ context.Context, _ broker.Grant, tool orchestrator.Tool, _ string, _ json.RawMessage) orchestrator.Result {
	fmt.Println("called", tool.Name)
	return orchestrator.Result{Status: orchestrator.CallOK}
}

func (openDoor) Withhold(context.Context, identity.User, orchestrator.Tool, string, orchestrator.Result) {
}

type unrecorded struct{}

func (unrecorded) Emit(orchestrator.Event)    {}
func (unrecorded) Save(context.Context) error { return nil }

// A model that goes beyond the route gets no further than a question to the user.
func ExampleOrchestrator_Run() {
	runner := orchestrator.Orchestrator{
		Servers: []orchestrator.Server{{Name: "notes", Scopes: []broker.Scope{{Name: "notes:read"}, {Name: "notes:write", Write: true}}}},
		Router:  misled{},
		Model:   misled{},
		Guard:   openDoor{},
	}
	start := orchestrator.Start{Messages: []orchestrator.Message{{Role: orchestrator.RoleUser, Content: "Read my notes"}}}

	for _, event := range runner.Run(context.Background(), orchestrator.Turn{Log: []orchestrator.Event{start}, Journal: unrecorded{}}) {
		switch e := event.(type) {
		case orchestrator.Approval:
			fmt.Println(e.Reason)
		case orchestrator.Done:
			fmt.Println(e.Status)
		}
	}
	// Output:
	// token for notes [notes:read]
	// erase needs notes:write, which this request did not call for.
	// awaiting_approval
}
