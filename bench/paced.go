package main

import (
	"context"
	"fmt"
	"time"
)

// wordGap is the time between the words of a paced answer: 50 in a second, as
// from a hosted model.
const wordGap = 20 * time.Millisecond

// measurePaced finds each program's CPU time for a turn whose words come one by one.
func measurePaced(ctx context.Context, r *rig) (*table, error) {
	n := r.count(100)
	users, err := r.signIn(ctx, max(n, atOnce), chatAudience)
	if err != nil {
		return nil, err
	}
	programs := append(r.deputies(), bareRelay)
	if !r.NoPeers {
		programs = append(programs, aiSDK)
	}
	gap := time.Duration(float64(wordGap) * min(r.Size, 1)) // A small run is a quick one.
	r.model.gap.Store(int64(gap))
	cpu, err := r.run(ctx, race{
		name: "paced", programs: programs, atOnce: n, warmUp: n, perRound: n,
		launch: func(ctx context.Context, name string) (*process, error) {
			p, err := r.launch(ctx, name)
			if err != nil {
				return nil, err
			}
			// Node needs hundreds of turns to warm up, which would take long at this pace.
			if _, err = p.cpuPer(ctx, r.count(500), r.firstTurns(p, users)); err != nil {
				p.stop()
			}
			return p, err
		},
		request: func(p *process) request {
			return func(ctx context.Context, i int) error {
				t, err := r.begin(ctx, p, users.of(i), "", paced+newQuestion())
				if err != nil {
					return err
				}
				return t.finish()
			}
		},
	})
	if err != nil {
		return nil, err
	}

	t := cpuTable(fmt.Sprintf("CPU per turn whose %d words come %s apart, %d at once", pieces, gap, n), programs, cpu)
	t.conclude("%.2f times the bare relay.", ratio(cpu[deputy], cpu[bareRelay]))
	if r.hasBaseline() {
		t.conclude("%.2f times the baseline.", ratio(cpu[deputy], cpu[baseline]))
	}
	if !r.NoPeers {
		share := ratio(cpu[deputy], cpu[aiSDK])
		t.conclude("1/%.1f of the Vercel AI SDK (target 1/6, goal 1/10): %s.", 1/share, judge(share, 1.0/6, 1.0/10))
	}
	return t, nil
}
