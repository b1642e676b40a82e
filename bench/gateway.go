package main

import (
	"context"
	"fmt"
)

// measureGateway finds the CPU time of passing one tool call on.
func measureGateway(ctx context.Context, r *rig) (*table, error) {
	agents, err := r.signIn(ctx, atOnce, gatewayAudience)
	if err != nil {
		return nil, err
	}
	call := toolCall("get_ticket", `{"ticket_id":1}`)
	cpu, err := r.run(ctx, race{
		name:     "gateway",
		programs: r.gatewayPrograms(),
		warmUp:   r.count(2000),
		perRound: r.count(4000),
		request: func(p *process) request {
			tokens := agents
			if p.name != deputy {
				tokens = users{r.ticketingToken} // A proxy exchanges nothing.
			}
			return func(ctx context.Context, i int) error {
				return r.expect(ctx, p.url+"/mcp/ticketing", tokens.of(i), call, "result.structuredContent.title", ticketTitle)
			}
		},
	})
	if err != nil {
		return nil, err
	}

	t := newTable(fmt.Sprintf("CPU per tool call passed on, %d at a time", atOnce), "Program", "Median", "Rounds")
	for _, name := range r.gatewayPrograms() {
		t.add(name, duration(median(cpu[name])), spread(cpu[name]))
	}
	if !r.NoPeers {
		times := func(name string) float64 { return float64(median(cpu[name])) / float64(median(cpu[nginx])) }
		t.verdict = fmt.Sprintf("%.1f times nginx, and the bare proxy %.1f (target 8, goal 4): %s.", times(deputy), times(bareProxy), judge(times(deputy), 8, 4))
	}
	return t, nil
}
