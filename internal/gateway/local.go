package gateway

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/buildinfo"
)

// handler answers one method with its result.
type handler struct {
	serve func(*request, context.Context) (rawjson.Object, error)
	// legacyOnly and modernOnly say on which side of 2026-07-28 the method exists.
	legacyOnly, modernOnly bool
}

var handlers = map[string]handler{
	methodInitialize:           {serve: (*request).introduce, legacyOnly: true},
	"server/discover":          {serve: (*request).introduce, modernOnly: true},
	"ping":                     {serve: func(*request, context.Context) (rawjson.Object, error) { return empty, nil }, legacyOnly: true},
	"logging/setLevel":         {serve: (*request).setLogLevel, legacyOnly: true},
	methodListTools:            {serve: (*request).listTools},
	methodCall:                 {serve: (*request).callTool},
	"prompts/list":             {serve: listing{"prompts", "prompts", showPrompt}.serve},
	"prompts/get":              {serve: (*request).getPrompt},
	"resources/list":           {serve: listing{"resources", "resources", showResource}.serve},
	"resources/templates/list": {serve: listing{"resources", "resourceTemplates", showResource}.serve},
	"resources/read":           {serve: (*request).readResource},
	"resources/subscribe":      {serve: (*request).subscribe, legacyOnly: true},
	"resources/unsubscribe":    {serve: (*request).subscribe, legacyOnly: true},
	"completion/complete":      {serve: (*request).complete},
	methodListTasks:            {serve: listing{"tasks", "tasks", nil}.serve, legacyOnly: true},
	"tasks/get":                {serve: (*request).aboutTask},
	"tasks/cancel":             {serve: (*request).aboutTask},
	methodTaskResult:           {serve: (*request).aboutTask, legacyOnly: true},
	"tasks/update":             {serve: (*request).aboutTask, modernOnly: true},
}

var empty = rawjson.Split([]byte("{}"))

func objectOf(members map[string]any) rawjson.Object { return rawjson.Split(rawjson.Of(members)) }

// serveLocally is the MCP server where there is no Streamable HTTP one to pass
// the request to: at /mcp, and in front of a stdio or HTTP+SSE server. To each
// server behind it, it is a client that stands in for the caller.
func (q *request) serveLocally() error {
	if q.r.Method != http.MethodPost && q.session == "" {
		q.w.Header().Set("Allow", http.MethodPost)
		return apierr.New(apierr.MethodNotAllowed, "Without a session, this endpoint takes only POST.")
	}
	if err := q.checkRevision(); err != nil {
		return err
	}
	if q.message.Method == methodInitialize && !q.modern() {
		q.session = rand.Text()
	} else if err := q.checkSession(q.r.Context()); err != nil {
		return err
	}

	ctx, stop := q.lifetime(guard.WithPeer(q.r.Context(), q.peer()), true)
	defer stop()
	h, known := handlers[q.message.Method]
	switch {
	case q.r.Method == http.MethodDelete:
		return q.endSession(ctx)
	case q.r.Method == http.MethodGet, q.message.Method == methodListen && q.modern() && q.message.ID != nil:
		return q.listen(ctx)
	case q.message.Method == "":
		return q.acceptAnswer(ctx)
	case q.message.ID == nil:
		q.passNotification(ctx)
		return q.acceptNotification()
	case !known || h.legacyOnly && q.modern() || h.modernOnly && !q.modern():
		return &jsonrpc.Error{Code: mcp.METHOD_NOT_FOUND, Message: fmt.Sprintf("This endpoint has no method %.64q.", q.message.Method), Status: q.statusOf(mcp.METHOD_NOT_FOUND)}
	case q.continuesParked():
		return q.continueParked(ctx)
	}
	return q.answer(ctx, h)
}

func (q *request) passNotification(ctx context.Context) {
	if q.message.Method == mcp.MethodNotificationRootsListChanged && q.session != "" {
		_ = q.eachServer(ctx, func(ctx context.Context, rt *route) error { return q.relay.RootsChanged(ctx, rt.access.Grant) }) // A notification has no answer.
	}
}

// introduce answers the first request of a client, on either kind of revision.
func (q *request) introduce(ctx context.Context) (rawjson.Object, error) {
	infos := make([]*guard.ServerInfo, len(q.reachable()))
	failures := q.eachServer(ctx, func(ctx context.Context, rt *route) error {
		info, err := q.relay.Describe(ctx, rt.access.Grant)
		if err == nil {
			infos[rt.index] = &info
		}
		return err
	})
	if !q.merged() && failures[0] != nil {
		return empty, failures[0]
	}

	capabilities := offer{"tools": json.RawMessage(`{"listChanged":true}`)}
	if q.merged() {
		capabilities.add(q, anyServer)
	}
	var instructions []string
	for i, server := range q.reachable() {
		info := infos[i]
		if info == nil {
			info = &guard.ServerInfo{}
		}
		capabilities.add(q, info.Capabilities)
		if refusal := asUnconnected(failures[i]); refusal != nil { // It lists no tool whose call could say so.
			instructions = append(instructions, fmt.Sprintf("# The server %s\n\nIts tools are not listed. %s", server, refusal.Message))
		}
		if info.Instructions != "" && q.merged() {
			instructions = append(instructions, fmt.Sprintf("# The server %[1]s\n\nHere its tools and prompts are named %[1]s%[2]sNAME, and its resources %[3]s%[1]s/URI.", server, separator, uriPrefix))
		}
		if info.Instructions != "" {
			instructions = append(instructions, info.Instructions)
		}
	}

	result := map[string]any{"capabilities": capabilities}
	if len(instructions) > 0 {
		result["instructions"] = strings.Join(instructions, "\n\n")
	}
	if q.modern() {
		result["supportedVersions"], result["_meta"] = mcp.ValidProtocolVersions, map[string]any{mcp.MetaKeyServerInfo: q.self()}
	} else {
		result["protocolVersion"], result["serverInfo"] = q.declared.Revision, q.self()
		q.giveSession(q.session)
	}
	return objectOf(result), nil
}

func (q *request) self() mcp.Implementation {
	return mcp.Implementation{Name: strings.TrimSuffix("deputy/"+q.target, "/"), Version: buildinfo.Version}
}

// asRPCError is for a failure that comes once the HTTP status has been sent.
func asRPCError(err error) *jsonrpc.Error {
	if failure, ok := errors.AsType[*jsonrpc.Error](err); ok {
		return failure
	}
	if refusal, ok := errors.AsType[*apierr.Error](err); ok {
		return &jsonrpc.Error{Code: mcp.INTERNAL_ERROR, Message: refusal.Message, Data: refusal}
	}
	return &jsonrpc.Error{Code: mcp.INTERNAL_ERROR, Message: "The gateway could not complete the request."}
}
