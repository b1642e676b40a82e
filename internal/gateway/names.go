package gateway

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
)

// At /mcp each name and URI begins with its server's name, which has neither a
// slash nor the separator in it. So none can collide, or lead to another server.
const (
	separator = "__"
	// uriPrefix goes before a server's name and a whole URI. A template that gets
	// it expands to a URI that has it.
	uriPrefix = "deputy://"
	// appPrefix must stay in front: hosts know an MCP App by it.
	appPrefix = "ui://"

	// maxToolName is the most that model providers take.
	maxToolName = 64
	// keptOfLongName leaves room for an underscore and eight digits of a hash.
	keptOfLongName = maxToolName - 9
)

func (q *request) merged() bool { return q.target == "" }

func (rt *route) showName(name string) string {
	if !rt.merged() {
		return name
	}
	return rt.server + separator + name
}

// showToolName is [route.showName], cut to a length that clients take.
func (rt *route) showToolName(name string) string {
	if name = rt.showName(name); rt.merged() && len(name) > maxToolName {
		sum := sha256.Sum256([]byte(name))
		return fmt.Sprintf("%s_%x", strings.ToValidUTF8(name[:keptOfLongName], ""), sum[:4])
	}
	return name
}

// mayBeShortened reports whether name could be what showToolName made of a longer one.
func mayBeShortened(name string) bool {
	return len(name) > maxToolName-utf8.UTFMax && len(name) <= maxToolName && name[len(name)-9] == '_'
}

func (rt *route) showURI(uri string) string {
	if !rt.merged() {
		return uri
	}
	if rest, ok := strings.CutPrefix(uri, appPrefix); ok {
		return appPrefix + rt.server + "/" + rest
	}
	return uriPrefix + rt.server + "/" + uri
}

// routeByName finds the server of a prompt.
func (q *request) routeByName(shown string) (*route, error) {
	if !q.merged() {
		return q.routeTo(q.target, shown), nil
	}
	server, name, _ := strings.Cut(shown, separator)
	if q.servers[server] == nil || name == "" {
		return nil, invalidParams("There is no prompt named %.128q.", shown)
	}
	return q.checkedRoute(server, name)
}

// routeByURI finds the server of a resource or a template.
func (q *request) routeByURI(shown string) (*route, error) {
	if !q.merged() {
		return q.routeTo(q.target, shown), nil
	}
	for prefix, restored := range map[string]string{uriPrefix: "", appPrefix: appPrefix} {
		rest, ok := strings.CutPrefix(shown, prefix)
		if server, uri, _ := strings.Cut(rest, "/"); ok && uri != "" && q.servers[server] != nil {
			return q.checkedRoute(server, restored+uri)
		}
	}
	failure := invalidParams("There is no resource at %.200q. Here a server's URI is written %sSERVER/URI.", shown, uriPrefix)
	if failure.Data = map[string]string{"uri": shown}; !q.modern() {
		failure.Code = mcp.RESOURCE_NOT_FOUND
	}
	return nil, failure
}

// checkedRoute returns the route to a server that a merged name has led to, or records
// why the caller may not take it.
func (q *request) checkedRoute(server, name string) (*route, error) {
	if refusal := q.checkAccess(server); refusal != nil {
		q.guard.Refuse(q.caller.user, server, refusal.Message)
		return nil, refusal
	}
	return q.routeTo(server, name), nil
}

func invalidParams(format string, args ...any) *jsonrpc.Error {
	return &jsonrpc.Error{Code: mcp.INVALID_PARAMS, Message: fmt.Sprintf(format, args...)}
}

// showURIs renames the resources that a result holds or links to.
func (rt *route) showURIs(ctx context.Context, result rawjson.Object) rawjson.Object {
	if !rt.merged() {
		return result
	}
	result = result.Edit(rawjson.Rewrite(rt.showURI), "contents", rawjson.Each, "uri")
	result = editBlocks(result, `uri"`, func(block json.RawMessage) json.RawMessage {
		link := rawjson.Rewrite(func(uri string) string { return rt.showLink(ctx, uri) })
		return rawjson.Split(block).Edit(rawjson.Rewrite(rt.showURI), "resource", "uri").Edit(link, "uri").Bytes()
	})
	return rt.showApp(result)
}

// showLink leaves a link to the web as it is, if its server has no resources to read.
func (rt *route) showLink(ctx context.Context, uri string) string {
	if strings.HasPrefix(uri, "https://") || strings.HasPrefix(uri, "http://") {
		if info, err := rt.relay.Describe(ctx, rt.access.Grant); err == nil && info.Capabilities["resources"] == nil {
			return uri
		}
	}
	return rt.showURI(uri)
}

// showApp renames the MCP App that a tool or a result names, under any of the
// keys that hosts read.
func (rt *route) showApp(value rawjson.Object) rawjson.Object {
	return value.Edit(func(meta json.RawMessage) json.RawMessage {
		if bytes.Contains(meta, []byte(`"ui:`)) {
			for _, path := range [][]string{{"ui", "resourceUri"}, {"ui/resourceUri"}, {"openai/outputTemplate"}} {
				meta = rawjson.EditText(meta, rt.showURI, path...)
			}
		}
		return meta
	}, "_meta")
}

// editBlocks changes the blocks of content in the result of a call, a prompt or a
// task. Content without the text clue, which is most, is not taken apart.
func editBlocks(result rawjson.Object, clue string, change func(json.RawMessage) json.RawMessage) rawjson.Object {
	for _, path := range [][]string{{"content", rawjson.Each}, {"messages", rawjson.Each, "content"}, {"result", "content", rawjson.Each}} {
		result = result.Edit(func(content json.RawMessage) json.RawMessage {
			if !bytes.Contains(content, []byte(clue)) {
				return content
			}
			return rawjson.Edit(content, change, path[1:]...)
		}, path[0])
	}
	return result
}
