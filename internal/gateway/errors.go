package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/orchestrator"
)

// translate turns a failure to get a result from a server into the caller's error.
func (q *request) translate(a *access, err error) error {
	if unsent, ok := errors.AsType[*guard.Unsent](err); ok && unsent.Wait != nil {
		return held{unsent.Wait}
	} else if ok {
		return q.explainUnsent(a, unsent.Decision)
	}
	failure, ok := errors.AsType[*guard.ServerError](err)
	if !ok {
		return err
	}
	switch renewal := a.renewal.Load(); {
	case failure.MayHaveRun:
		// Not 503, whose Retry-After would invite a second write.
		return &jsonrpc.Error{Code: mcp.INTERNAL_ERROR, Message: failure.Result().Reason}
	case renewal != nil && !renewal.OK():
		return q.noCredential(*renewal)
	case failure.Grant != nil && failure.Grant.ConnectURL != "":
		return unconnected(*failure.Grant)
	case failure.Status == http.StatusUnauthorized:
		return q.rejectedByServer(a.Grant, failure)
	case len(failure.MissingScopes) > 0:
		refusal := apierr.New(apierr.InsufficientScope, "%s", strings.TrimSpace(failure.Error()+" "+a.Reason))
		refusal.Details = map[string]any{"backend_requested": a.Server, "scopes_missing": failure.MissingScopes}
		return refusal
	case failure.Denied():
		return q.denied(a.Server, "%s", failure)
	case failure.Code != 0 && q.message.ID != nil:
		return &jsonrpc.Error{Code: failure.Code, Message: failure.Error(), Data: failure.Data}
	}
	return apierr.New(apierr.Unavailable, "%s", failure)
}

func (q *request) explainUnsent(a *access, decision orchestrator.Decision) error {
	refused := fmt.Sprintf("Deputy refused %.128q. %s", cmp.Or(q.message.Tool, q.message.Method), decision.Reason)
	switch {
	case decision.Cause == "":
		return apierr.New(apierr.Unavailable, "%s", decision.Reason)
	case decision.Cause == orchestrator.CauseScope && !a.ReadOnly:
		return apierr.New(apierr.InsufficientScope, "%s", strings.TrimSpace(refused+" "+a.Reason))
	}
	return q.denied(a.Server, "%s", refused)
}
