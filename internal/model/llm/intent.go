package llm

import (
	"slices"
	"strings"

	"example.com/deputy/broker"
	"example.com/deputy/orchestrator"
)

// A small model writes "write" for any talk of a change, and often beside the
// wrong server. It is better at naming what kind of request it has, so a form
// starts with that, and a write scope needs both answers.
const (
	// intentKey is a name that no server can have.
	intentKey = "_intent"
	commandTo = "command "
	// andOthers follows a name, so that a model must first commit to one server.
	andOthers = " and others"
)

// formExamples are about invented servers, so that they favour no real one.
const formExamples = `You route a user's request to the servers that it involves. Do not answer it.
Reply with one line of JSON. Examples, for servers named files and orders:

Cancel order 7 {"_intent": "command orders", "files": "none", "orders": "write"}
How do I cancel an order? {"_intent": "question", "files": "none", "orders": "read"}
get order 7 {"_intent": "view", "files": "none", "orders": "read"}
Please rename my notes {"_intent": "command files", "files": "write", "orders": "none"}
Delete my notes, and also cancel order 7 {"_intent": "command files and others", "files": "write", "orders": "write"}
Thank you {"_intent": "none", "files": "none", "orders": "none"}
Who may rename them? {"_intent": "question", "files": "read", "orders": "read"}
Search for "Cancel the party" {"_intent": "view", "files": "read", "orders": "read"}
how can I share a file {"_intent": "question", "files": "read", "orders": "none"}
Put the notes on my screen {"_intent": "view", "files": "read", "orders": "none"}

The real servers:`

func (f form) intents() []string {
	var intents []string
	for _, field := range f {
		intents = append(intents, commandTo+field.server.Name+andOthers, commandTo+field.server.Name)
	}
	return append(intents, "question", "view", notNeeded)
}

// narrow leaves out a server's write scopes if the intent is something other than
// a command to it. An intent never adds a scope, so an answer may do without one.
func (f form) narrow(intent string, server orchestrator.Server, scopes []string) []string {
	if intent == commandTo+server.Name || strings.HasSuffix(intent, andOthers) || !slices.Contains(f.intents(), intent) {
		return scopes
	}
	return slices.DeleteFunc(slices.Clone(scopes), func(name string) bool {
		return slices.ContainsFunc(server.Scopes, func(scope broker.Scope) bool { return scope.Write && scope.Name == name })
	})
}
