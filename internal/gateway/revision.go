package gateway

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/apierr"
)

// revision is "" for a request with neither the header nor a session.
func (q *request) revision() string {
	header := q.r.Header.Get(mcp.HeaderProtocolVersion)
	if q.message.Method == methodInitialize && !mcp.IsModernProtocol(header) {
		return q.declared.Revision
	}
	return cmp.Or(header, q.declared.Revision)
}

// modern reports whether the request is on 2026-07-28 or later, which has no
// handshake and no sessions.
func (q *request) modern() bool { return mcp.IsModernProtocol(q.revision()) }

func (q *request) meta() map[string]json.RawMessage {
	return rawjson.Members(q.message.Params["_meta"])
}

// checkRevision holds a request that the gateway answers itself to the rules of
// the revision that it names. A proxied one is its server's to judge.
func (q *request) checkRevision() error {
	meta, revision := q.meta(), q.r.Header.Get(mcp.HeaderProtocolVersion)
	var stated string
	_ = json.Unmarshal(meta[mcp.MetaKeyProtocolVersion], &stated) // Its absence is judged below.

	switch {
	case stated != "" && stated != revision:
		return jsonrpc.Refuse(mcp.HEADER_MISMATCH, "The Mcp-Protocol-Version header does not match the revision in _meta.")
	case revision != "" && !mcp.IsValidProtocolVersion(revision):
		refusal := jsonrpc.Refuse(mcp.UNSUPPORTED_PROTOCOL_VERSION, "The gateway does not speak that revision of MCP.")
		refusal.Data = map[string]any{"requested": revision, "supported": mcp.ValidProtocolVersions}
		return refusal
	case !q.modern() || q.message.ID == nil || q.message.Method == "":
		return nil
	case stated == "" || meta[mcp.MetaKeyClientCapabilities] == nil:
		return jsonrpc.Refuse(mcp.INVALID_PARAMS, "On this revision, _meta must name the revision and the client's capabilities.")
	}
	if err := mcp.ValidateStandardHeaders(q.r.Header.Get, revision, mcp.MCPMethod(q.message.Method), rawjson.Of(q.message.Params)); err != nil {
		return jsonrpc.Refuse(mcp.HEADER_MISMATCH, "%s", apierr.Sentence(err))
	}
	return nil
}

// fitResult gives a result of the gateway's the form of the client's revision,
// which need not be its server's.
func (q *request) fitResult(result rawjson.Object) rawjson.Object {
	result = result.Edit(func(json.RawMessage) json.RawMessage { return rawjson.Of(q.self()) }, "_meta", mcp.MetaKeyServerInfo)
	if !q.modern() {
		return q.fitBlocks(result.Without("resultType").Without("ttlMs").Without("cacheScope"))
	}

	kind := cmp.Or(mcp.ResultType(rawjson.Text(result.Get("resultType"))), mcp.ResultTypeComplete)
	if result.Get("resultType") == nil {
		result = result.With("resultType", rawjson.Of(kind))
	}
	if method := q.message.Method; kind == mcp.ResultTypeComplete && (method == "server/discover" || method == "resources/read" || strings.HasSuffix(method, "/list")) {
		result = result.With("ttlMs", rawjson.Of(0)).With("cacheScope", rawjson.Of(mcp.CacheScopePrivate))
	}
	return result
}

// blockSince has the revision that brought each newer kind of content.
var blockSince = map[string]string{"audio": mcp.ProtocolVersion20250326, "resource_link": mcp.ProtocolVersion20250618}

// fitBlocks puts in words the content that the client's revision lacks.
func (q *request) fitBlocks(result rawjson.Object) rawjson.Object {
	revision := q.revision()
	if revision == "" || revision >= mcp.ProtocolVersion20250618 {
		return result
	}
	return editBlocks(result, "", func(block json.RawMessage) json.RawMessage {
		b := gjson.ParseBytes(block)
		if revision >= blockSince[b.Get("type").Str] {
			return block
		}
		return rawjson.Of(mcp.NewTextContent(fmt.Sprintf("[%s: %s]", b.Get("type").Str, cmp.Or(b.Get("uri").Str, b.Get("mimeType").Str+", not shown"))))
	})
}

// fitError is [request.fitResult] for a server's error.
func (q *request) fitError(err error) error {
	if failure, ok := errors.AsType[*jsonrpc.Error](err); ok && q.modern() {
		if failure.Code == mcp.RESOURCE_NOT_FOUND {
			failure.Code = mcp.INVALID_PARAMS
		}
		failure.Status = cmp.Or(failure.Status, q.statusOf(failure.Code))
	}
	return err
}

// statusOf returns the HTTP status that goes with an error's code, or 0 for 200.
func (q *request) statusOf(code int) int {
	switch {
	case q.modern() && code == mcp.METHOD_NOT_FOUND:
		return http.StatusNotFound
	case q.modern() && code == mcp.MISSING_REQUIRED_CLIENT_CAPABILITY:
		return http.StatusBadRequest
	}
	return 0
}
