package gateway

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sse"
	"example.com/deputy/orchestrator"
)

// lingerTimeout is how long a stream may stay open after a call's answer. Most
// end at once, and reading that end keeps the connection for the next call.
const lingerTimeout = 50 * time.Millisecond

// eventLife is how long after an event its stream can be resumed there.
const eventLife = 10 * time.Minute

// inspectEvent returns what to send in place of an event, or nil for the event itself.
func (p *proxied) inspectEvent(event sse.Event) []byte {
	ctx, data := p.r.Context(), bytes.TrimSpace(event.Data)
	shown := []byte{}
	if len(data) > 0 {
		shown = p.inspect(ctx, data)
	}
	if event.ID != "" && shown != nil && !p.untied() && (!p.answered || p.listens()) && !p.modern() {
		p.resumable = true
		p.streamAt(event.ID).remember(ctx, p.sent, eventLife)
	}
	switch {
	case bytes.Equal(shown, data):
		return nil
	case shown == nil:
		return []byte{}
	}
	return event.WithData(rawjson.OneLine(shown))
}

// streamAt holds the request whose stream had an event, for a GET that resumes there.
func (p *proxied) streamAt(eventID string) entry {
	return p.entry("event", p.server, p.session, eventID)
}

// takesAnyAnswer reports whether the server may be unable to tell who answers its request.
func (p *proxied) takesAnyAnswer() bool {
	return p.session == "" || guard.SharesCredential(p.access.Grant)
}

// question marks a request that such a server has put to the caller.
func (p *proxied) question(id json.RawMessage) entry {
	return p.entry("question", p.server, handleIn(id))
}

// inspect sees each message of the response before the caller does. It returns
// the message as the caller gets it, or nil if they do not.
func (p *proxied) inspect(ctx context.Context, message json.RawMessage) json.RawMessage {
	envelope, result := rawjson.Read(message, "result")
	if !envelope.IsObject() { // A lenient client may read what could not be filtered here.
		if p.Method == methodListTools || p.Method == methodListTasks || p.untied() {
			return nil
		}
		return message
	}
	if method := rawjson.Text(envelope.Get("method")); method != "" {
		return p.inspectParams(ctx, envelope, method)
	}

	answers := p.r.Method == http.MethodPost || p.ID != nil && handleIn(envelope.Get("id")) == handleIn(p.ID)
	rt := p.route
	if !answers { // Of a resumed stream whose request is not known, only the shape tells.
		rt = &route{request: p.request, server: p.server, access: p.access}
		if gjson.GetBytes(result.Bytes(), "tools").IsArray() {
			rt.Method = methodListTools
		} else if gjson.GetBytes(result.Bytes(), "tasks").IsArray() {
			rt.Method = methodListTasks
		} else if p.untied() {
			return nil
		}
	}
	switch failure := envelope.Get("error"); {
	case result.IsObject():
		if answers {
			p.sawAnswer(ctx, guard.Outcome(result))
		}
		if shown := rt.showResult(ctx, result); rt.Method == methodListTools {
			rest := rawjson.Members(envelope.Without("result").Bytes()) // With no key twice, nothing can slip past the filter.
			return rawjson.With(rawjson.Of(rest), "result", rt.filterTools(shown).Bytes())
		} else if encoded := shown.Bytes(); !bytes.Equal(encoded, result.Bytes()) {
			return envelope.With("result", encoded).Bytes()
		}
	case answers && bytes.HasPrefix(failure, []byte("{")):
		p.sawError(ctx, int(gjson.GetBytes(failure, "code").Int()))
		p.sawAnswer(ctx, orchestrator.Result{Status: orchestrator.CallError})
	}
	return message
}

// untied reports whether nothing ties the response to the caller: it is a stream
// of no request and no session, from a server that cannot tell users apart.
func (p *proxied) untied() bool {
	return p.r.Method == http.MethodGet && p.ID == nil && p.session == "" && guard.SharesCredential(p.access.Grant)
}

func (p *proxied) inspectParams(ctx context.Context, message rawjson.Object, method string) json.RawMessage {
	params, own := p.showParams(ctx, method, message.Get("params"))
	if !own && (params == nil || p.ID == nil) {
		return nil
	}
	changed := !bytes.Equal(params, message.Get("params")) // Then it is about one of the caller's tasks.
	if p.untied() && !changed && !strings.HasSuffix(method, "/list_changed") {
		return nil
	}
	if message.Get("id") != nil && p.takesAnyAnswer() {
		p.question(message.Get("id")).remember(ctx, true, handleLife)
	}
	if changed {
		message = message.With("params", params)
	}
	return message.Bytes()
}

func (p *proxied) sawAnswer(ctx context.Context, outcome orchestrator.Result) {
	first := !p.answered
	p.answered = true
	switch {
	case !first || p.CallID == "":
	case p.r.Method == http.MethodGet:
		p.guard.Settle(ctx, p.CallID, outcome)
	case p.stream != nil:
		outcome.Raw = bytes.Clone(outcome.Raw) // The next event reuses its memory.
		p.outcome = outcome
		p.stream.holdBack()
		time.AfterFunc(lingerTimeout, p.abort)
	default:
		p.outcome = outcome
	}
}
