package gateway

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"time"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/kv"
)

// A server that all users reach with one key cannot tell whose handle it is
// shown. So the gateway takes a handle only from the user and agent that got it.
// Sessions and tasks, which last, are sealed to them. The short-lived kinds pass
// as they are, and the live store remembers who got each.

const (
	// handleLife is how long a short-lived handle works.
	handleLife = time.Hour
	// maxRemembered is how many entries of one kind a user may add within their
	// life, so that no user fills the live store.
	maxRemembered = 10_000
)

// owner has the client too, since one agent may stand for every client that registers itself.
func (q *request) owner() string {
	return strconv.Quote(q.caller.agent.name) + strconv.Quote(q.caller.user.ClientID) + q.caller.user.ID()
}

// entry is a place in the live store that only one user and agent can name.
type entry struct {
	*Gateway
	key string
	// quota is what the user's entries of its kind are counted under.
	quota string
}

func (q *request) entry(kind string, names ...string) entry {
	return entry{q.Gateway, fmt.Sprintf("gateway-%s:%x", kind, sha256.Sum256(fmt.Appendf(nil, "%q %q", q.owner(), names))), "gateway-kept:" + kind + ":" + q.caller.user.ID()}
}

func (e entry) put(ctx context.Context, value any, life time.Duration) error {
	return e.cfg.Live.Put(context.WithoutCancel(ctx), e.key, []byte(e.handles.Seal(rawjson.Of(value), e.key)), life)
}

// remember is put for an entry whose absence only gets a later request refused.
func (e entry) remember(ctx context.Context, value any, life time.Duration) {
	wait, err := e.cfg.Live.Allow(context.WithoutCancel(ctx), e.quota, maxRemembered, life)
	if err == nil && wait == 0 {
		err = e.put(ctx, value, life)
	}
	if err != nil {
		slog.WarnContext(ctx, "a server's handle was not kept", "error", err)
	}
}

// get reads the entry into value, which may be nil, and reports whether it is there.
func (e entry) get(ctx context.Context, value any) (bool, error) {
	return e.read(ctx, e.cfg.Live.Get, value)
}

// take is get that removes the entry.
func (e entry) take(ctx context.Context, value any) (bool, error) {
	return e.read(ctx, e.cfg.Live.Take, value)
}

func (e entry) read(ctx context.Context, from func(context.Context, string) ([]byte, error), value any) (bool, error) {
	sealed, err := from(ctx, e.key)
	if errors.Is(err, kv.ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	plain, err := e.handles.Open(string(sealed), e.key)
	return err == nil && (value == nil || json.Unmarshal(plain, value) == nil), nil
}

// handleIn returns a handle as text, whatever its type, or "" if there is none.
func handleIn(value json.RawMessage) string {
	if len(value) == 0 || value[0] == '"' || string(value) == "null" {
		return rawjson.Text(value)
	}
	return string(value)
}

func (rt *route) handle(kind, value string) entry {
	return rt.entry(kind, rt.server, rt.Method, rt.Name, value)
}

// keepHandles notes the short-lived handles in a result.
func (rt *route) keepHandles(ctx context.Context, result rawjson.Object) {
	for kind, member := range map[string]string{"cursor": "nextCursor", "requestState": "requestState"} {
		if value := handleIn(result.Get(member)); value != "" {
			rt.handle(kind, value).remember(ctx, true, handleLife)
		}
	}
}

// openHandles refuses a request that names a handle which its caller did not
// get, and gives the server its own ids for the tasks that it names.
func (rt *route) openHandles(ctx context.Context) error {
	for _, kind := range []string{"cursor", "requestState"} {
		value := handleIn(rt.message.Params[kind])
		if value == "" || !known(rt.Method) {
			continue
		}
		if found, err := rt.handle(kind, value).get(ctx, nil); err != nil {
			return err
		} else if !found {
			return notYours(kind)
		}
	}
	return rt.openTasks()
}

func notYours(what string) *jsonrpc.Error {
	return &jsonrpc.Error{Code: mcp.INVALID_PARAMS, Message: "This user and agent got no such " + what + " for this request, or it has expired."}
}
