// Package llm is the orchestrator's model and its router, by whichever API the
// provider speaks.
//
// What is the same for every API is here: the prompt, the names and schemas of
// tools, fitting to the context, retries, timeouts and errors. Packages chat,
// responses and messages each spell a [wire.Request] and read the reply.
//
// Providers differ, and nothing here asks which one is in use. Requests hold
// only what all of them take, replies are read in every known spelling, and
// when a provider refuses a request for a known reason it is mended and sent
// again; see mend.go.
package llm

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"sync/atomic"
	"time"

	"example.com/deputy/internal/model/llm/messages"
	"example.com/deputy/internal/model/llm/wire"
	"example.com/deputy/internal/platform/outbound"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/orchestrator"
)

// Client implements [orchestrator.Model] and [orchestrator.Router]. It is safe
// for concurrent use.
type Client struct {
	settings  Settings
	transport http.RoundTripper
	endpoint  *wire.Endpoint
	// answerer and router are one model unless router_name is set.
	answerer, router *model
	functions        functionCache
	ways             wayRecord
	// thinking is set while the answerer's replies begin as reasoning with no tag.
	thinking atomic.Bool

	now   func() time.Time
	sleep func(context.Context, time.Duration) error
}

// New returns a client for the model in settings, and sends nothing yet. A nil
// transport stands for [NewTransport].
func New(settings Settings, transport http.RoundTripper) (*Client, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if settings.Offline() {
		return nil, errors.New("name: must be set")
	}
	if settings.API == APIMessages && settings.BaseURL == "" {
		settings.BaseURL = messages.BaseURL
	}
	endpoint, err := wire.NewEndpoint(settings.BaseURL, settings.APIKey, settings.Headers)
	if err != nil {
		return nil, err
	}
	if transport == nil {
		transport = NewTransport()
	}
	c := &Client{settings: settings, transport: transport, endpoint: endpoint, functions: newFunctionCache(), now: time.Now, sleep: parallel.Sleep}
	c.answerer = newModel(endpoint, settings.API, settings.Name, "name")
	if c.router = c.answerer; settings.RouterName != "" && settings.RouterName != settings.Name {
		c.router = newModel(endpoint, settings.API, settings.RouterName, "router_name")
	}
	return c, nil
}

// NewTransport returns a transport for many replies at once.
func NewTransport() *http.Transport {
	transport := outbound.NewTransport()
	transport.WriteBufferSize = 1024 // Each open stream keeps it, and only the headers pass through it.
	return transport
}

// Close closes the idle connections of the transport, if it can.
func (c *Client) Close() {
	if transport, ok := c.transport.(interface{ CloseIdleConnections() }); ok {
		transport.CloseIdleConnections()
	}
}

// Name returns the model's name.
func (c *Client) Name() string { return c.settings.Name }

// APIs returns the API by which the model now answers, and that by which it routes.
func (c *Client) APIs() (answering, routing API) {
	return c.answerer.speaking(c.answerer.known()).name, c.router.speaking(c.router.known()).name
}

// Stream yields one reply. Its error is an [*orchestrator.Failure], or the
// context's if that has ended. A reply that stays empty when asked for again
// ends with no error.
func (c *Client) Stream(ctx context.Context, prompt orchestrator.Prompt) iter.Seq2[orchestrator.Chunk, error] {
	return func(yield func(orchestrator.Chunk, error) bool) {
		r := c.newRequest(c.answerer, c.systemPrompt(prompt), prompt.Messages, prompt.Tools)
		r.stream = true
		written, err := c.persist(ctx, r, func(chunk orchestrator.Chunk) bool { return yield(chunk, nil) })
		if errors.Is(err, wire.ErrUnwanted) {
			return
		}
		last := r.lastChunk(written, prompt.Servers)
		if (last.Calls != nil || last.Usage != orchestrator.Usage{}) && !yield(last, nil) {
			return
		}
		if err != nil {
			yield(orchestrator.Chunk{}, c.explain(ctx, err, r))
		}
	}
}

// lastChunk holds a reply's calls and its usage.
func (r *request) lastChunk(written []wire.Call, servers []orchestrator.Server) orchestrator.Chunk {
	last := orchestrator.Chunk{Usage: r.usage}
	for _, call := range written {
		server, tool := resolve(call.Name, r.tools, servers)
		last.Calls = append(last.Calls, orchestrator.Call{ID: call.ID, Server: server, Tool: tool, Arguments: call.Arguments, Extra: r.speaking().sign(call.Extra)})
	}
	return last
}
