package guard_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/mark3labs/mcp-go/server"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/mcpclient"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/telemetry"
	"example.com/deputy/orchestrator"
)

var (
	editor = identity.User{Issuer: "test", Subject: "1", Username: "editor", Roles: []string{"editor"}}
	viewer = identity.User{Issuer: "test", Subject: "2", Username: "viewer"}
)

// rig is a guard in front of the server "wiki", which checks nothing itself.
type rig struct {
	*guard.Guard
	t   *testing.T
	db  *sqldb.DB
	log *audit.Log
	// calls counts what reached a tool, and trailAtCall is the audit log at the last.
	calls       atomic.Int32
	trailAtCall atomic.Pointer[string]
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	wiki := server.NewMCPServer("wiki", "1")
	add := func(name string, declared map[string]any, options ...mcp.ToolOption) {
		tool := mcp.NewTool(name, options...)
		tool.Meta = mcp.NewMetaFromMap(declared)
		wiki.AddTool(tool, func(context.Context, mcp.CallToolRequest) (*mcp.CallToolResult, error) {
			r.calls.Add(1)
			r.trailAtCall.Store(new(r.trail()))
			return mcp.NewToolResultText("done"), nil
		})
	}
	add("look", map[string]any{}, mcp.WithReadOnlyHintAnnotation(true))
	add("edit", map[string]any{"deputy/scopes": []string{"write"}})
	add("undeclared", map[string]any{})
	add("purge", map[string]any{"deputy/roles": []string{"admin"}})
	add("hidden", map[string]any{})
	web := httptest.NewServer(server.NewStreamableHTTPServer(wiki, server.WithStateLess(true)))
	t.Cleanup(web.Close)

	database := filepath.Join(t.TempDir(), "test.db")
	var err error
	r.db, err = sqldb.Open(t.Context(), database)
	check(t, err)
	t.Cleanup(func() { r.db.Close() })
	key, err := secret.Load("", database)
	check(t, err)
	r.log, err = audit.Open(t.Context(), r.db, key)
	check(t, err)
	t.Cleanup(func() { r.log.Close() })

	scopes := []broker.Scope{{Name: "read"}, {Name: "write", Write: true}}
	tokens, err := broker.New(broker.Config{Servers: map[string]broker.Server{
		"wiki": {URL: web.URL, Scopes: scopes, WriteRoles: []string{"editor"}, Auth: broker.Auth{Method: "headers"}},
	}})
	check(t, err)
	t.Cleanup(tokens.Close)
	metrics, err := telemetry.New(t.Context(), "test")
	check(t, err)

	r.Guard = guard.New(guard.Config{
		Servers:     []orchestrator.Server{{Name: "wiki", Scopes: scopes}},
		Connections: map[string]mcpclient.Server{"wiki": {URL: web.URL, DenyTools: []string{"hid*"}}},
		Broker:      tokens, Audit: r.log, Key: key, Telemetry: metrics, Live: kv.NewMemory(time.Now),
	})
	t.Cleanup(func() { r.Close() })
	return r
}

// trail returns the records of calls, the oldest first.
func (r *rig) trail() string {
	page, err := r.log.List(context.Background(), audit.Filter{Kind: audit.KindTool})
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, record := range slices.Backward(page.Records) {
		lines = append(lines, record.User+" "+record.Tool+" "+record.Outcome)
	}
	return strings.Join(lines, ", ")
}

func (r *rig) find(user identity.User, scopes, name string) (broker.Grant, orchestrator.Tool) {
	grant := r.Authorize(r.t.Context(), user, "wiki", strings.Fields(scopes))
	tool, _, err := r.Tool(r.t.Context(), grant, name)
	check(r.t, err)
	return grant, tool
}

// doors are the two ways in which a call is sent: on Deputy's own session, as chat
// and /mcp do, and as the agent wrote it.
var doors = map[string]func(*rig, broker.Grant, orchestrator.Tool) error{
	"call": func(r *rig, grant broker.Grant, tool orchestrator.Tool) error {
		_, _, err := r.RelayCall(r.t.Context(), grant, tool, "", nil)
		return err
	},
	"forward": func(r *rig, grant broker.Grant, tool orchestrator.Tool) error {
		request := guard.Forwarded{
			Method: http.MethodPost, Header: http.Header{"Content-Type": {"application/json"}},
			Body: []byte(`{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"` + tool.Name + `"}}`),
		}
		var outcome orchestrator.CallStatus
		return r.ForwardCall(r.t.Context(), grant, tool, "", nil, request, func(reply guard.Reply) error {
			if strings.Contains(string(reply.Body), "done") {
				outcome = orchestrator.CallOK
			}
			return nil
		}, func() orchestrator.Result { return orchestrator.Result{Status: outcome} })
	},
}

func TestBothDoorsMeetOneJudgement(t *testing.T) {
	for door, send := range doors {
		for name, test := range map[string]struct {
			user                 identity.User
			scopes, tool, server string
			denied               orchestrator.Cause
			trail                string
		}{
			"a read":                     {user: viewer, scopes: "read", tool: "look", trail: "viewer look ok"},
			"a write":                    {user: editor, scopes: "read write", tool: "edit", trail: "editor edit started, editor edit ok"},
			"a role, with no provider":   {user: editor, scopes: "read write", tool: "purge", denied: guard.CauseRole},
			"a declared scope":           {user: editor, scopes: "read", tool: "edit", denied: orchestrator.CauseScope},
			"a write that declares none": {user: editor, scopes: "read", tool: "undeclared", denied: orchestrator.CauseScope},
			"a tool that is not listed":  {user: editor, scopes: "read", tool: "unlisted", denied: orchestrator.CauseScope},
			"a read-only grant":          {user: viewer, scopes: "read write", tool: "undeclared", denied: guard.CauseWriteRole},
			"deny_tools":                 {user: editor, scopes: "read write", tool: "hidden", denied: guard.CauseSettings},
			"another server's tool":      {user: editor, scopes: "read", tool: "look", server: "other", denied: guard.CauseSettings},
		} {
			t.Run(door+"/"+name, func(t *testing.T) {
				r := newRig(t)
				grant, tool := r.find(test.user, test.scopes, test.tool)
				if test.server != "" {
					tool.Server = test.server
				}
				err, wantCalls := send(r, grant, tool), int32(1)
				if test.denied != "" {
					wantCalls, test.trail = 0, test.user.Username+" "+test.tool+" denied"
					if unsent, ok := errors.AsType[*guard.Unsent](err); !ok || unsent.Cause != test.denied {
						t.Errorf("got %v, want the cause %s", err, test.denied)
					}
				} else {
					check(t, err)
				}
				if r.calls.Load() != wantCalls || r.trail() != test.trail {
					t.Errorf("%d calls and the records %q, want %d and %q", r.calls.Load(), r.trail(), wantCalls, test.trail)
				}
			})
		}
	}
}

func TestAWriteIsSentOnlyOnceItIsOnRecord(t *testing.T) {
	for door, send := range doors {
		t.Run(door, func(t *testing.T) {
			r := newRig(t)
			grant, tool := r.find(editor, "read write", "edit")
			check(t, send(r, grant, tool))
			if got := *r.trailAtCall.Load(); got != "editor edit started" {
				t.Errorf("when the write arrived, the log had %q", got)
			}

			check(t, r.db.Close())
			if _, unsent := errors.AsType[*guard.Unsent](send(r, grant, tool)); !unsent || r.calls.Load() != 1 {
				t.Errorf("with no log to write to, the write was sent: %d calls", r.calls.Load())
			}
		})
	}
}

func TestToolsSayWhatNoApprovalWouldOpen(t *testing.T) {
	r := newRig(t)
	for _, test := range []struct {
		user identity.User
		want string
	}{
		{editor, "purge"}, // The write scope was not asked for, and may yet be had.
		{viewer, "edit purge undeclared"},
		{editor, "purge"}, // One user's marks are not on another's list.
	} {
		tools, err := r.Tools(t.Context(), r.Authorize(t.Context(), test.user, "wiki", []string{"read"}))
		check(t, err)
		var refused []string
		for _, tool := range tools {
			if tool.Refusal != "" {
				refused = append(refused, tool.Name)
			}
		}
		if got := strings.Join(refused, " "); got != test.want || len(tools) != 4 {
			t.Errorf("of %d tools, %s is expected to be refused %q, want %q of 4", len(tools), test.user.Username, got, test.want)
		}
	}
}
