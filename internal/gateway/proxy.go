package gateway

import (
	"context"
	"net/http"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/orchestrator"
)

// Only listed headers cross the gateway, either way. So no token, cookie,
// X-Auth-* or forwarding header of the caller's reaches a server, and no cookie
// or challenge of a server's reaches the caller.
var (
	requestHeaders  = []string{"Accept", mcp.HeaderProtocolVersion, mcp.HeaderMethod, mcp.HeaderName}
	responseHeaders = []string{"Content-Type", mcp.HeaderProtocolVersion, "Retry-After", "Allow"}
)

// proxied is one request's trip to a Streamable HTTP server and back. A call's
// answer is written last, so whoever has it can find the call in the audit log.
type proxied struct {
	*route
	// abort ends the request to the server.
	abort context.CancelFunc

	// resumeAt is the Last-Event-ID that the server gets.
	resumeAt string
	answered bool
	// resumable is set once the stream has had an event with an id.
	resumable bool
	// outcome is that of a call, once it is known.
	outcome orchestrator.Result

	// The response is a stream, or else a status and a body.
	stream *eventStream
	status int
	reply  []byte
}

// proxy passes the request on as it is. Client and server thus agree on the
// revision and on capabilities between themselves.
func (q *request) proxy() error {
	if q.session == "" && q.isCancellation() {
		// Without a session, the server could not tell whose request is meant.
		return q.acceptNotification()
	}
	p := &proxied{route: q.routeTo(q.target, q.named)}
	var ctx context.Context
	ctx, p.abort = q.lifetime(q.r.Context(), q.session == "")
	defer p.abort()

	if !isHarmless(q.message) {
		return p.proxyCall(ctx)
	}
	if err := p.open(ctx); err != nil {
		return err
	}
	if err := p.findStream(ctx); err != nil {
		return err
	}
	return p.respond(p.translate(p.access, p.guard.Forward(ctx, p.access.Grant, p.outbound(), p.receive)))
}

// findStream ties an answer or a GET that resumes to the stream that it belongs to.
func (p *proxied) findStream(ctx context.Context) error {
	if eventID := p.r.Header.Get("Last-Event-Id"); eventID != "" && p.r.Method == http.MethodGet {
		shown, err := p.streamAt(eventID).get(ctx, &p.sent)
		// A server may keep all sessions' events in one store. What comes with no session is sifted instead.
		if shown || p.session == "" || !guard.SharesCredential(p.access.Grant) {
			p.resumeAt = eventID
		}
		return err
	}
	if p.r.Method != http.MethodPost || p.Method != "" || !p.takesAnyAnswer() {
		return nil
	}
	asked, err := p.question(p.ID).get(ctx, nil)
	if err == nil && !asked {
		return jsonrpc.Refuse(jsonrpc.CodeInvalidRequest, "The server has asked this user and agent nothing under that id.")
	}
	return err
}

// proxyCall is for a tools/call, and for a method that the gateway does not
// know, which it treats as a write tool of that name.
func (p *proxied) proxyCall(ctx context.Context) error {
	_, err := p.runCall(ctx, p.findTool, func(tool orchestrator.Tool) (orchestrator.Result, error) {
		outcome := func() orchestrator.Result { return p.outcome }
		err := p.guard.ForwardCall(ctx, p.access.Grant, tool, p.CallID, p.message.Params["arguments"], p.outbound(), p.receive, outcome)
		return p.outcome, err
	})
	return p.respond(err)
}

// respond writes what is left of the response, given how forwarding ended.
func (p *proxied) respond(err error) error {
	if p.stream != nil {
		if err != nil && !p.answered && !p.listens() && p.message.ID != nil {
			p.stream.send(jsonrpc.Response(p.message.ID, nil, asRPCError(err)))
		}
		p.stream.close()
		return nil
	}
	if err != nil {
		return err
	}
	if p.outcome.Status == orchestrator.CallDenied { // The same answer as to any other refusal by the server.
		return p.denied(p.target, "The server %s refused: %.400s", p.target, gjson.GetBytes(p.reply, "result.content.0.text").Str)
	}
	writeWhole(p.w, p.status, p.reply)
	return nil
}

func (p *proxied) outbound() guard.Forwarded {
	header := make(http.Header, 8)
	copyHeaders(header, p.r.Header, requestHeaders)
	for name, values := range p.r.Header {
		if strings.HasPrefix(name, mcp.HeaderParamPrefix) {
			header[name] = values
		}
	}
	if p.resumeAt != "" {
		header.Set("Last-Event-Id", p.resumeAt)
	}
	if p.session != "" {
		header.Set(mcp.HeaderSessionID, p.session)
	}
	if p.body != nil {
		// The caller's could name a charset in which the body reads differently.
		header.Set("Content-Type", "application/json")
	}
	if namesTask[p.message.Method] && header.Get(mcp.HeaderName) != "" {
		name, _ := mcp.EncodeHeaderValue(p.Task.ID)
		header.Set(mcp.HeaderName, name)
	}
	forwarded := guard.Forwarded{Method: p.r.Method, Header: header, Body: p.body, Waits: p.waits()}
	if p.message.Method != "" {
		forwarded.ID = p.message.ID
	}
	return forwarded
}

func copyHeaders(to, from http.Header, names []string) {
	for _, name := range names {
		if values, ok := from[name]; ok {
			to[name] = values
		}
	}
}

// findTool looks in the list that Deputy's own session gets for this user. A
// server may give the caller's session more, such as tools that need sampling.
// Nothing is known of those, so they count as writes.
func (p *proxied) findTool(ctx context.Context) (orchestrator.Tool, error) {
	if p.message.Tool == "" {
		return orchestrator.Tool{Server: p.server, Name: p.Method}, nil
	}
	tool, _, failure := p.lookUp(ctx, p.message.Tool)
	if failure == nil {
		return tool, nil
	}
	// Where the list cannot be had, a caller who may write needs no verdict on
	// the tool. Asking the server again is futile only if it is down or said no.
	if p.caller.mayWrite && !p.access.ReadOnly && !failure.Denied() && !failure.Outage() {
		return tool, nil
	}
	return tool, p.noToolList(tool, failure)
}

// receive copies a stream to the caller, and keeps any other reply for respond.
func (p *proxied) receive(reply guard.Reply) error {
	copyHeaders(p.w.Header(), reply.Header, responseHeaders)
	p.giveSession(reply.Header.Get(mcp.HeaderSessionID))
	if reply.Stream == nil {
		if p.status, p.reply = reply.Status, reply.Body; reply.Status/100 == 2 {
			p.reply = p.inspect(p.r.Context(), p.reply)
		}
		return nil
	}

	p.stream = openStream(p.w, p.waits())
	err := p.stream.copy(reply.Stream, p.inspectEvent)
	if err == nil && p.resumable && !p.answered {
		p.outcome = orchestrator.Result{Status: guard.CallPending, Reason: "The server ended the stream before its answer, for the client to resume."}
	}
	return err
}
