package orchestrator

import "context"

// Router decides which servers and scopes a turn needs. It does not decide
// what is allowed, and names that it invents are dropped.
type Router interface {
	Route(ctx context.Context, question Question) (Route, error)
}

// Question is all that a router sees. It holds no tool result and nothing that
// a model wrote, so text planted in either cannot widen a turn's access.
type Question struct {
	Servers []Server
	// Messages are the user's own recent words, the current request last.
	Messages []string
	// Used names the servers called in earlier turns, the latest last.
	Used []string
}

// Route is a router's answer.
type Route struct {
	Servers []Pick
	// By is "model" or "rules".
	By    string
	Usage Usage
}

// Pick is one server with the scopes wanted from it.
type Pick struct {
	Name   string   `json:"name"`
	Scopes []string `json:"scopes"`
}
