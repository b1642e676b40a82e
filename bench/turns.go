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

	t := cpuTable(fmt.Sprintf("CPU per turn, %d at a time", atOnce), r.chatPrograms(), cpu)
	r.judgeAgainstPeers(t, func(name string) float64 { return ratio(cpu[deputy], cpu[name]) }, 1.0/8, 1.0/10)
	return t, nil
}

// judgeAgainstPeers wants Deputy to stand no worse against the better peer than
// the baseline does, or without one, than the release did: at a share of released.
// times returns Deputy's figure divided by a program's.
func (r *rig) judgeAgainstPeers(t *table, times func(name string) float64, released, goal float64) {
	if r.hasBaseline() {
		t.conclude("%.2f times the baseline.", times(baseline))
	}
	if r.NoPeers {
		return
	}
	share, target := max(times(aiSDK), times(langGraph)), released
	if r.hasBaseline() {
		target = share / times(baseline)
	}
	t.conclude("1/%.1f of the better peer (target 1/%.1f, goal 1/%.0f): %s.", 1/share, 1/target, 1/goal, judge(share, target, min(goal, target)))
}
