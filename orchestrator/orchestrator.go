// Package orchestrator runs one turn of a conversation for one user.
//
// A [Router] says what the turn needs, a [Guard] says what the user may have,
// and a [Model] chooses calls within that. Neither the router nor the model is
// trusted: see the rules in policy.go, and the two checks against planted text in
// selection.go and origin.go.
//
// A turn is a log of events and has no other state. To resume one that paused
// for an approval, in this process or another, run it again with its log, which
// [MarshalEvent] and [UnmarshalEvent] store and load.
//
// Later releases may add types of event and fields of structs, but no method to
// an interface.
package orchestrator

import (
	"context"
	"encoding/json"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
)

// Orchestrator runs turns. It is safe for concurrent use if its parts are.
type Orchestrator struct {
	// Servers is the catalogue. A turn reaches no other.
	Servers []Server
	// Router, Model and Guard are required.
	Router Router
	Model  Model
	Guard  Guard
	// Fallback routes when Router fails, and its write scopes are dropped. Without
	// one, such a turn has no server.
	Fallback Router
	// SelectTools names the writes that the user's words call for. A turn calls it
	// at most once, before its first write that follows outside text. Any other
	// write then asks, and after an error each does. If nil, the route stands.
	SelectTools func(ctx context.Context, question ToolQuestion) ([]string, Usage, error)
	// Judge is the guard's word on a call, which can only make the turn's own
	// stricter. It may be asked about a call more than once, and with scopes that
	// are yet to be approved. If nil, only a write with a read-only grant is denied.
	Judge func(grant broker.Grant, tool Tool, arguments json.RawMessage) Decision
	// Refer opens, or finds, the request for a second person's yes to a call on which
	// Judge said [Approve]. Its error is a sentence for the user. If nil, such a
	// call is denied.
	Refer func(ctx context.Context, grant broker.Grant, tool Tool, question Approval) (Referral, error)
	// Converse, if set, makes each call in place of [Guard.Call], so that its server
	// can report progress and ask the user.
	Converse func(ctx context.Context, grant broker.Grant, tool Tool, round Round) Result
	// Describe, if set, gives the router a description of a server that has none.
	Describe func(ctx context.Context, user identity.User, server string) string
	// Instructions, if set, returns what a routed server says about how to use it,
	// for the answering model. That counts as outside text.
	Instructions func(ctx context.Context, grant broker.Grant) string
	Limits       Limits
}

// Limits bound a turn. Zero turns a limit off.
type Limits struct {
	// Steps is the most replies that the model may give.
	Steps int
	// ResultBytes is the size to which a tool's result is cut.
	ResultBytes int
	// Approval is how long a request for approval, or for input, stands.
	Approval time.Duration
}

// Guard is the way to the servers. It records each decision that it makes. A turn
// calls it from several goroutines at once.
type Guard interface {
	// Authorize gets a credential. A refusal is a grant too.
	Authorize(ctx context.Context, user identity.User, server string, scopes []string) broker.Grant
	// Tools lists what the grant's server offers its user. Its error is a
	// sentence for that user, which names the server.
	Tools(ctx context.Context, grant broker.Grant) ([]Tool, error)
	// Call runs a tool. It sends a write at most once.
	Call(ctx context.Context, grant broker.Grant, tool Tool, callID string, arguments json.RawMessage) Result
	// Withhold records a call that the turn did not send.
	Withhold(ctx context.Context, user identity.User, tool Tool, callID string, result Result)
}

// Journal receives a turn's events. Its methods are not called concurrently.
type Journal interface {
	// Emit shows an event. It must not wait for a reader.
	Emit(Event)
	// Save makes all that was emitted durable. A write is sent only after it has
	// returned nil. So a yes is used once if Save fails whenever another run has
	// saved this turn since its log was loaded.
	Save(ctx context.Context) error
}

// Turn is the input of [Orchestrator.Run].
type Turn struct {
	User identity.User
	// History holds the logs of the conversation's earlier turns, oldest first,
	// and among them those that were replaced.
	History [][]Event
	// OutsideText says that a turn which History leaves out had some; see [HasOutsideText].
	OutsideText bool
	// Log is this turn so far: a [Start], and to resume, all that was emitted and
	// returned since.
	Log []Event
	// Approved is the user's answer to the [Approval] on which Log paused. The zero
	// value declines.
	Approved bool
	// Arguments and Remember go with a yes, as in [Decided].
	Arguments json.RawMessage
	Remember  bool
	// Answers are what the approvers of that Approval have said.
	Answers []Decided
	// Input is the user's answer to the [InputRequest] on which Log paused. The zero
	// value cancels.
	Input InputResponse
	// Journal may be nil, for a turn that is neither shown nor resumed.
	Journal Journal
}

// Run takes a turn to its end, or to its next pause. It returns the closing
// events, the last of them a [Done], for the caller to store before showing.
//
// Cancelling ctx stops the turn, or fails it if the cause is a [Failure]. A log
// whose approval has expired gets the events of [Expire]. One that was saved in
// the middle of a write gets those of [Abandon], so no write is sent twice.
func (o *Orchestrator) Run(ctx context.Context, input Turn) []Event {
	t := o.begin(&input)
	if closing := t.overdue(input.Log); closing != nil {
		return closing
	}

	t.tellOfChanges()
	picks := t.route(ctx)
	t.authorize(ctx, picks)
	question, err := t.act(ctx)
	return t.answer(ctx, question, err)
}
