package gateway

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/sets"
)

// mergeTimeout keeps one silent server from holding up the others until the
// client gives up.
const mergeTimeout = 10 * time.Second

// reachable returns the servers that the address stands for, for this caller.
func (q *request) reachable() []string {
	if !q.merged() {
		return []string{q.target}
	}
	return sets.Filter(q.caller.agent.servers, func(server string) bool { return q.checkAccess(server) == nil })
}

// eachServer runs do for each of reachable, side by side, and returns their errors.
// At /mcp a server that fails is left out, so only the want of a credential is one.
func (q *request) eachServer(ctx context.Context, do func(context.Context, *route) error) []error {
	if q.merged() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, mergeTimeout)
		defer cancel()
	}
	servers := q.reachable()
	failures := make([]error, len(servers))
	parallel.Each(servers, parallel.All, func(i int, server string) {
		rt := q.routeTo(server, "")
		rt.index = i
		if rt.access, failures[i] = q.authorize(ctx, server, rt.scopesNeeded()); failures[i] != nil {
			return
		}
		if err := do(ctx, rt); !q.merged() {
			failures[i] = q.translate(rt.access, err)
		} else if err != nil {
			slog.WarnContext(ctx, "server left out at /mcp", "server", server, "method", q.message.Method, "error", err)
		}
	})
	return failures
}

// gather joins what each server lists. At /mcp, an outage of the provider or a
// sign-in that has ended is an error only if it leaves nothing: a client would
// keep an empty list.
func (q *request) gather(ctx context.Context, list func(context.Context, *route) ([]json.RawMessage, error)) (json.RawMessage, error) {
	lists := make([][]json.RawMessage, len(q.reachable()))
	failures := q.eachServer(ctx, func(ctx context.Context, rt *route) (err error) {
		lists[rt.index], err = list(ctx, rt)
		return err
	})
	items := slices.Concat(lists...)
	for _, err := range failures {
		if err != nil && (!q.merged() || len(items) == 0 && mayPass(err)) {
			return nil, err
		}
	}
	return rawjson.Array(items), nil
}

// listing is a method that lists something other than tools. Its page is a page
// of each server that has more, and its cursor is theirs, sealed to the caller.
type listing struct {
	capability, member string
	// show, if set, renames an item.
	show func(*route, json.RawMessage) json.RawMessage
}

func showPrompt(rt *route, prompt json.RawMessage) json.RawMessage {
	return rawjson.EditText(prompt, rt.showName, "name")
}

func showResource(rt *route, resource json.RawMessage) json.RawMessage {
	return rawjson.EditText(rawjson.EditText(resource, rt.showURI, "uri"), rt.showURI, "uriTemplate")
}

func (l listing) serve(q *request, ctx context.Context) (rawjson.Object, error) { //nolint:revive // It has the form of a method of request.
	owner := q.message.Method + " " + q.target + " " + q.owner()
	var cursors map[string]json.RawMessage
	if sealed := handleIn(q.message.Params["cursor"]); sealed != "" {
		plain, err := q.handles.Open(sealed, owner)
		if err != nil {
			return empty, notYours("cursor")
		}
		cursors = rawjson.Members(plain)
	}

	servers := q.reachable()
	next := make([]json.RawMessage, len(servers))
	items, err := q.gather(ctx, func(ctx context.Context, rt *route) (items []json.RawMessage, err error) {
		if cursors == nil || cursors[rt.server] != nil {
			items, next[rt.index], err = l.page(ctx, rt, cursors[rt.server])
		}
		return items, err
	})
	if err != nil {
		return empty, err
	}

	var more json.RawMessage
	for i, cursor := range next {
		if cursor != nil && string(cursor) != "null" && string(cursor) != string(cursors[servers[i]]) {
			more = rawjson.With(more, servers[i], cursor)
		}
	}
	result := empty.With(l.member, items)
	if more != nil {
		result = result.With("nextCursor", rawjson.Of(q.handles.Seal(more, owner)))
	}
	return result, nil
}

func (l listing) page(ctx context.Context, rt *route, cursor json.RawMessage) (items []json.RawMessage, next json.RawMessage, err error) {
	if info, err := rt.relay.Describe(ctx, rt.access.Grant); err != nil {
		return nil, nil, err
	} else if info.Capabilities[l.capability] == nil && rt.merged() {
		return nil, nil, nil
	}
	params := map[string]json.RawMessage{}
	if cursor != nil {
		params["cursor"] = cursor
	}
	page, err := rt.relay.Relay(ctx, rt.access.Grant, rt.Method, params)
	if failure, failed := errors.AsType[*guard.ServerError](err); failed && failure.Code == mcp.METHOD_NOT_FOUND && rt.merged() {
		return nil, nil, nil
	}

	if string(cursor) == `""` { // It is a cursor like any other, but to many servers it means the end, and then the start.
		if first, _ := rt.relay.Relay(ctx, rt.access.Grant, rt.Method, nil); err != nil || bytes.Equal(first.Bytes(), page.Bytes()) {
			return nil, nil, nil
		}
	}

	for _, item := range rawjson.Elements(page.Get(l.member)) {
		if l.show == nil {
			item = rt.showTask(ctx, item)
		} else if rt.merged() {
			item = l.show(rt, item)
		}
		if len(item) > 0 && item[0] == '{' {
			items = append(items, item)
		}
	}
	return items, page.Get("nextCursor"), err
}
