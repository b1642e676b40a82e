package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"
)

// callsAtOnce is how many requests the gateway's rows have under way.
const callsAtOnce = 32

// shape is one way in which a client and a server may speak.
type shape struct {
	name string
	// revision is the client's. A server that streams speaks only that one too,
	// and so says nothing of how long its list may be kept.
	revision                     string
	streams, textOnly, noCaching bool
}

var shapes = []shape{
	{name: "JSON", revision: mcp.ProtocolVersion20251125},
	{name: "Events", revision: mcp.ProtocolVersion20251125, streams: true, textOnly: true},
	{name: "No caching", revision: mcp.ProtocolVersion20260728, noCaching: true},
}

// workload is a row of the table: something that agents ask of the gateway.
type workload struct {
	name, path string
	// tools is how many the server has. resultBytes is about the size of a call's
	// result, and zero for a list.
	tools, resultBytes int
	// guarded turns rules and pins on, where the build has them.
	guarded bool
	// callers share the requests. Every other one may only read, and so sees fewer tools.
	callers, perRound int
	// target is the most that it may cost, as a share of what it cost at 8d7ef5a.
	target float64
	shapes []shape
}

var workloads = []workload{
	{"A small call, with rules and pins", "/mcp/ticketing", 12, 700, true, 8, 1600, 1.3, shapes},
	{"The same, each call another user's", "/mcp/ticketing", 12, 700, true, callsAtOnce, 1600, 1.3, shapes[:1]},
	{"A 100 kB result", "/mcp/ticketing", 12, 100_000, false, 8, 320, 0.7, shapes},
	{"A 100 kB result", "/mcp", 12, 100_000, false, 8, 160, 0.2, shapes},
	{"A list of 100 tools", "/mcp/ticketing", 100, 0, false, 8, 96, 0.35, shapes},
	{"A list of 100 tools", "/mcp", 100, 0, false, 8, 160, 0.7, shapes},
}

// guardSettings has two rules read the arguments of each call, and lets all pass.
const guardSettings = `    pin_tools: true
    rules:
      - {tool: "close_*", when: "args.limit > 100", then: approve, approvers: [admin]}
      - {tool: "find_*", when: "args.limit > 500 && !('admin' in user.roles)", then: deny}
      - {tool: "*", when: "has(args.query) && args.query.contains('payroll')", then: ask}
`

// measureWork compares today's gateway with the baseline's, on what agents really send.
func measureWork(ctx context.Context, r *rig) (*table, error) {
	t := newTable(fmt.Sprintf("CPU per gateway request, %d at a time", callsAtOnce), "Work", "At", "Shape", "Median", "Rounds", "Baseline", "Share", "Target", "")
	for i, w := range workloads {
		for j, s := range w.shapes {
			name := fmt.Sprintf("%d%c", i+1, 'a'+j)
			if !strings.Contains(name, r.Rows) {
				continue
			}
			cpu, err := r.runWorkload(ctx, name, w, s)
			if err != nil {
				return nil, fmt.Errorf("%s at %s, %s: %w", w.name, w.path, s.name, err)
			}
			row := []string{name + " " + w.name, w.path, s.name, duration(median(cpu[deputy])), spread(cpu[deputy])}
			if r.hasBaseline() {
				share := ratio(cpu[deputy], cpu[baseline])
				verdict := map[bool]string{true: "met", false: "MISSED"}[share <= w.target]
				row = append(row, duration(median(cpu[baseline])), fmt.Sprintf("%.2f", share), fmt.Sprint(w.target), verdict)
			}
			t.add(row...)
		}
	}
	return t, nil
}

func (r *rig) runWorkload(ctx context.Context, name string, w workload, s shape) (map[string][]time.Duration, error) {
	deskURL, err := r.startDesk(s, w.tools)
	if err != nil {
		return nil, err
	}
	callers := make([]agentCall, w.callers)
	for i := range callers {
		if callers[i], err = r.newAgentCall(ctx, w, s, username(i), i%2 == 0); err != nil {
			return nil, err
		}
	}
	return r.run(ctx, race{
		name: "work-" + name, programs: r.deputies(), atOnce: callsAtOnce, warmUp: r.count(w.perRound), perRound: r.count(w.perRound),
		launch: func(ctx context.Context, program string) (*process, error) {
			p, err := r.prepare(program)
			if err != nil {
				return nil, err
			}
			if s.streams {
				p.ticketing = fmt.Sprintf("    protocol_version: %q\n", s.revision)
			}
			if w.guarded && program == deputy {
				p.ticketing += guardSettings
			}
			return p, r.startDeputy(ctx, p, deskURL)
		},
		request: func(p *process) request {
			return func(ctx context.Context, i int) error {
				return callers[i%len(callers)].send(ctx, r.client, p.url+w.path)
			}
		},
	})
}

// agentCall is the request that one caller repeats.
type agentCall struct {
	header http.Header
	body   []byte
	// isRight reports whether a result is the whole of what this caller should get.
	isRight func(result gjson.Result) bool
}

func (r *rig) newAgentCall(ctx context.Context, w workload, s shape, user string, mayWrite bool) (c agentCall, err error) {
	token, err := r.mint(ctx, user, gatewayAudience, map[bool]string{true: "mcp:read mcp:write", false: "mcp:read"}[mayWrite])
	prefix := map[string]string{"/mcp": "ticketing__"}[w.path]
	method, tool, params := "tools/list", "", []string{}
	if c.isRight = isListOf(w.tools, prefix, mayWrite); w.resultBytes > 0 {
		tickets := ticketsIn(w.resultBytes, s)
		tool, _ = deskTool(0)
		method, tool, c.isRight = "tools/call", prefix+tool, isPage(textOf(ticketsOf(user, tickets)), s)
		params = append(params, fmt.Sprintf(`"name":%q,"arguments":{"query":"VPN","status":"open","limit":%d}`, tool, tickets))
	}

	c.header = http.Header{
		"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}, "Accept": {"application/json, text/event-stream"},
		mcp.HeaderProtocolVersion: {s.revision},
	}
	if mcp.IsModernProtocol(s.revision) {
		if c.header.Set(mcp.HeaderMethod, method); tool != "" {
			c.header.Set(mcp.HeaderName, tool)
		}
		params = append(params, fmt.Sprintf(`"_meta":{%q:%q,%q:{"name":"bench","version":"1"},%q:{}}`,
			mcp.MetaKeyProtocolVersion, s.revision, mcp.MetaKeyClientInfo, mcp.MetaKeyClientCapabilities))
	}
	c.body = fmt.Appendf(nil, `{"jsonrpc":"2.0","id":1,"method":%q,"params":{%s}}`, method, strings.Join(params, ","))
	return c, err
}

// ticketsIn returns how many tickets make a result of about size bytes.
func ticketsIn(size int, s shape) int {
	const sample = 100
	text := textOf(ticketsOf(username(0), sample))
	each := len(fmt.Sprintf("%q", text))
	if !s.textOnly {
		each += len(text)
	}
	return max(1, size*sample/each)
}

func isPage(text string, s shape) func(gjson.Result) bool {
	return func(result gjson.Result) bool {
		return result.Get("content.0.text").Str == text && (s.textOnly || result.Get("structuredContent").Raw == text)
	}
}

func isListOf(tools int, prefix string, mayWrite bool) func(gjson.Result) bool {
	var names []string
	for i := range tools {
		if name, writes := deskTool(i); mayWrite || !writes {
			names = append(names, prefix+name)
		}
	}
	slices.Sort(names)
	return func(result gjson.Result) bool {
		return slices.EqualFunc(result.Get("tools").Array(), names, func(tool gjson.Result, name string) bool {
			return tool.Get("name").Str == name && tool.Get("inputSchema.properties.limit.maximum").Int() == 1000 && tool.Get("outputSchema").IsObject()
		})
	}
}

func (c agentCall) send(ctx context.Context, client *http.Client, url string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(c.body))
	if err != nil {
		return err
	}
	request.Header = c.header
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		_, reply, _ = bytes.Cut(reply, []byte("data: "))
	}
	if err == nil && (response.StatusCode != http.StatusOK || !gjson.ValidBytes(reply) || !c.isRight(gjson.GetBytes(reply, "result"))) {
		err = fmt.Errorf("%s: a wrong answer: %s %.500s", url, response.Status, reply)
	}
	return err
}
