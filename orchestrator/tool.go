package orchestrator

import (
	"encoding/json"

	"example.com/deputy/broker"
)

// Server is an MCP server as the router sees it.
type Server struct {
	Name        string
	Description string
	// Scopes may be empty. Otherwise the first is always asked for.
	Scopes   []broker.Scope
	Approval ApprovalMode
	// Targets lists, for a tool's name or a pattern with *, more arguments
	// that name whom or what a write acts on.
	Targets map[string][]string
	// TrustedValues are targets that need no origin, such as "*@example.com".
	TrustedValues []string
}

// ApprovalMode says when the user is asked before a call.
type ApprovalMode string

// The approval modes. The zero value acts as ApproveAuto.
const (
	ApproveAuto   ApprovalMode = "auto"   // as ApproveRouted, and where planted text may be behind a call
	ApproveRouted ApprovalMode = "routed" // before a call that is destructive or goes beyond the route
	ApproveWrites ApprovalMode = "writes" // as ApproveAuto, and before every other write
	ApproveNever  ApprovalMode = "never"  // never; what goes beyond the route is refused
)

// Tool is one tool of one server.
type Tool struct {
	Server      string
	Name        string
	Title       string
	Description string
	InputSchema json.RawMessage
	// A ReadOnly tool changes nothing, and any other is a write. The user is
	// asked before a Destructive one. With neither flag it is a write that is sent
	// unasked if the route covers it, so a [Guard] should set Destructive on each
	// write that its server does not declare harmless.
	ReadOnly    bool
	Destructive bool
	// Scopes (all of them) and Roles (any of them) are what the server says
	// that a call needs. Most servers say nothing.
	Scopes []string
	Roles  []string
	// Definition is the tool as the server listed it.
	Definition json.RawMessage
	// Refusal, if set, is a sentence that says why this user's call of the tool
	// is expected to be refused, whatever they approve. [Guard.Tools] sets it.
	Refusal string
}

// Call is a model's wish to run a tool. Nothing in it has been checked.
type Call struct {
	ID string
	// Server is empty if the model named a tool that it was not offered.
	Server string
	Tool   string
	// Arguments is what the model wrote, which should be a JSON object.
	Arguments string
	// Extra is JSON that the model's provider wants back with the call.
	Extra json.RawMessage
	// Doubt, if set, says why the model is not sure that the user meant this
	// call. The user is shown it and asked, so it must be a whole sentence.
	Doubt string
}

// CallStatus says how a call ended.
type CallStatus string

// The ways in which a call ends.
const (
	CallOK       CallStatus = "ok"
	CallError    CallStatus = "error"    // the tool failed, or was not reached
	CallDenied   CallStatus = "denied"   // the provider, the server or Deputy refused it
	CallDeclined CallStatus = "declined" // the user did not approve it
	CallUnknown  CallStatus = "unknown"  // a write was sent and no answer came
)

// Result is the end of a call.
type Result struct {
	Status CallStatus
	// Text is the result's content, with placeholders for what is not text.
	Text string
	// Structured is its structured content, byte for byte, if it has any.
	Structured json.RawMessage
	// Images are the pictures among its content, as far as they are kept.
	Images []Image
	// Reason is a sentence that explains any status but CallOK.
	Reason string
	// MissingScopes are those of a server's insufficient_scope challenge.
	MissingScopes []string
	// Unconnected is the broker's decision, if the call did not run because the user
	// must connect the server again.
	Unconnected *broker.Grant
	// Raw is the server's whole result, where it gave one.
	Raw json.RawMessage
	// Input, if set, is the server's question, and the call has not ended. Only
	// [Orchestrator.Converse] may set it.
	Input *InputRequest
	// Arguments are those of a call that is given to [Guard.Withhold].
	Arguments json.RawMessage
}

// pickableWriteScopes leaves out the server's first scope: every turn gets that
// one, so holding it does not show that the user asked for a change.
func (s Server) pickableWriteScopes() []string {
	return writeNames(s.Scopes[min(1, len(s.Scopes)):])
}

func writeNames(scopes []broker.Scope) []string {
	var names []string
	for _, scope := range scopes {
		if scope.Write {
			names = append(names, scope.Name)
		}
	}
	return names
}
