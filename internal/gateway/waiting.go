package gateway

import (
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/apierr"
)

// The codes, in a result's _meta, of a call that a rule has put before a person.
const (
	codeWaiting  apierr.Code = "approval_pending"
	codeDeclined apierr.Code = "approval_declined"
)

// held is the error of such a call.
type held struct{ *waits.Wait }

func (h held) Error() string { return h.Reason }

// writeHeld answers with a tool's error, which an agent's model can read and
// pass on, whatever gateway.refusals says.
func (q *request) writeHeld(call held) {
	if call.Status == waits.Declined {
		no := call.Answers[len(call.Answers)-1]
		q.writeAsResult(apierr.New(codeDeclined, "%s", strings.TrimSpace(no.By+" declined this call, so it was not sent. "+no.Comment)))
		return
	}
	who, page := call.User, q.cfg.PublicURL+"/approvals#"+call.ID
	if len(call.Needs) > 0 {
		who = "someone else with the role or group " + strings.Join(call.Approvers(), " or ")
	}
	message := fmt.Sprintf("This call waits for approval by %s, and has not been sent. %s After a yes, make the same call again. It is decided at %s", who, call.Reason, page)
	if len(call.Needs) > 0 || !q.sendToPage(call.ID, page, "This call waits for your approval. "+call.Reason) {
		q.writeAsResult(apierr.New(codeWaiting, "%s", message))
	}
}

// pageKey is the name of the gateway's own request for input.
const pageKey = "deputy/page"

// sendToPage answers a call with a URL elicitation, and reports whether it did.
// It does so once for each thing that is waited for, and only to a client that
// declares that it can open one: a client may come straight back.
func (q *request) sendToPage(waitsFor, url, message string) bool {
	params := map[string]string{"mode": "url", "url": url, "message": message}
	if !takes(q.capabilities(), string(mcp.MethodElicitationCreate), rawjson.Of(params)) {
		return false
	}
	if first, _ := q.cfg.Live.Add(q.r.Context(), q.entry("page", waitsFor).key, []byte{1}, answerLife); !first { // The result has the URL too.
		return false
	}

	if !q.modern() {
		params["elicitationId"] = rand.Text()
		q.fail(&jsonrpc.Error{Code: mcp.URL_ELICITATION_REQUIRED, Message: message + " It goes on at " + url, Data: map[string]any{"elicitations": []any{params}}})
		return true
	}
	question := outgoing{Method: string(mcp.MethodElicitationCreate), Params: rawjson.Of(params)}
	result := objectOf(map[string]any{"resultType": mcp.ResultTypeInputRequired, "inputRequests": map[string]outgoing{pageKey: question}})
	return (&response{request: q}).end(result, nil) == nil
}
