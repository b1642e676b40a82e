package guard

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/orchestrator"
)

// What a door needs to know of the MCP client, which it may not import.
type (
	// ServerError is a request to a server that gave no result.
	ServerError = mcpclient.Error
	// Forwarded is a request of an agent that has its own session with the server.
	Forwarded = mcpclient.Forwarded
	// Reply is the response to that.
	Reply = mcpclient.Reply
)

// WithClientAddress makes the requests under a context name their client.
var WithClientAddress = mcpclient.WithClientAddress

// MaxMessageBytes bounds one message from a server.
const MaxMessageBytes = mcpclient.MaxMessageBytes

// The further ways in which an agent's call can end. See [Guard.Settle].
const (
	CallPending       = mcpclient.CallPending
	CallInputRequired = mcpclient.CallInputRequired
	CallCancelled     = mcpclient.CallCancelled
)

// These read a server's results and tools.
var (
	Outcome   = mcpclient.Outcome
	NewTask   = mcpclient.NewTask
	Mirroring = mcpclient.Mirroring
)

// SharesCredential reports whether the grant's server sees all users as one. A
// method that is not known to tell them apart is taken not to.
func SharesCredential(grant broker.Grant) bool {
	return !grant.Delegated() && !slices.Contains([]string{"oauth", "user_key", "headers"}, grant.Method)
}

// CanForward reports whether a server can take an agent's requests as they are.
func (g *Guard) CanForward(server string) bool { return g.client.CanForward(server) }

// Forward passes on a request that changes nothing, and hands receive its reply.
func (g *Guard) Forward(ctx context.Context, grant broker.Grant, request Forwarded, receive func(Reply) error) error {
	return g.client.Forward(ctx, grant, request, receive)
}

// ForwardCall is [Guard.Forward] for a call of tool, which is judged and audited
// like any other. outcome says how the call ended, with no Status if that was not seen.
func (g *Guard) ForwardCall(ctx context.Context, grant broker.Grant, tool orchestrator.Tool, callID string, arguments json.RawMessage,
	request Forwarded, receive func(Reply) error, outcome func() orchestrator.Result,
) error {
	request.Write = !tool.ReadOnly
	_, err := g.send(ctx, grant, tool, callID, arguments, func(ctx context.Context) (orchestrator.Result, error) {
		status := 0
		err := g.client.Forward(ctx, grant, request, func(reply Reply) error {
			status = reply.Status
			return receive(reply)
		})
		switch failure, failed := errors.AsType[*ServerError](err); {
		case outcome().Status != "":
			return outcome(), err
		case failed:
			return failure.Result(), err
		case request.Write && !mcpclient.TurnedAway(status):
			return orchestrator.Result{Status: orchestrator.CallUnknown}, err
		}
		return orchestrator.Result{Status: orchestrator.CallError}, err
	})
	return err
}
