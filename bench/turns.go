package main

import (
	"context"
	"fmt"
)

// measureTurns finds each program's CPU time for a turn.
func measureTurns(ctx context.Context, r *rig) (*table, error) {
	users, err := r.signIn(ctx, atOnce, chatAudience)
	if err != nil {
		return nil, err
	}
	asked, routed := questions.Load(), r.model.routed.Load()
	cpu, err := r.run(ctx, race{
		name:     "turns",
		programs: r.chatPrograms(),
		warmUp:   r.count(600),
		perRound: r.count(160),
		request:  func(p *process) request { return r.firstTurns(p, users) },
	})
	if err != nil {
		return nil, err
	}
	if asked, routed = questions.Load()-asked, r.model.routed.Load()-routed; routed != asked {
		return nil, fmt.Errorf("%d turns made %d calls to the router", asked, routed)
	}

	t := newTable(fmt.Sprintf("CPU per turn, %d at a time", atOnce), "Program", "Median", "Rounds")
	for _, name := range r.chatPrograms() {
		t.add(name, duration(median(cpu[name])), spread(cpu[name]))
	}
	if !r.NoPeers {
		share := float64(median(cpu[deputy])) / float64(min(median(cpu[aiSDK]), median(cpu[langGraph])))
		t.verdict = fmt.Sprintf("1/%.1f of the better peer (target 1/6, goal 1/10): %s.", 1/share, judge(share, 1.0/6, 1.0/10))
	}
	return t, nil
}
