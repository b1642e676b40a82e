package main

import (
	"context"
	"fmt"
	"time"
)

// turnsPerRound are measured together, since one turn is too short.
const turnsPerRound = 3

// conversation is one user's, to which turns are added one at a time.
type conversation struct {
	token, id string
	turns     int
	// sent is how many turns the model was last sent, and filledAt the first turn
	// at which that was not all of them.
	sent, filledAt int
}

// measureLong compares a conversation's 1,000th turn with the turn at which the
// model's context filled. Two conversations are led up to those points, and then
// take turns through them.
func measureLong(ctx context.Context, r *rig) (*table, error) {
	users, err := r.signIn(ctx, 2, chatAudience)
	if err != nil {
		return nil, err
	}
	p, err := r.launch(ctx, deputy)
	if err != nil {
		return nil, err
	}
	defer p.stop()
	p.atOnce = 1

	last, rounds := r.count(1000), r.count(11)
	before := rounds*turnsPerRound/2 + 1
	long, full := &conversation{token: users[0]}, &conversation{token: users[1]}
	if _, err := p.cpuPer(ctx, max(1, last-before), r.continuing(p, long)); err != nil {
		return nil, err
	}
	if _, err := p.cpuPer(ctx, max(1, long.filledAt-before), r.continuing(p, full)); err != nil {
		return nil, err
	}

	cpu := map[*conversation][]time.Duration{}
	for range rounds {
		for _, c := range []*conversation{full, long} {
			spent, err := p.cpuPer(ctx, turnsPerRound, r.continuing(p, c))
			if err != nil {
				return nil, err
			}
			cpu[c] = append(cpu[c], spent)
		}
	}

	t := newTable("CPU per turn of a long conversation", "Turns", "Sent to the model", "Median", "Rounds")
	for _, c := range []*conversation{full, long} {
		t.add(fmt.Sprint(c.turns-rounds*turnsPerRound+1, " to ", c.turns), fmt.Sprint("the last ", c.sent), duration(median(cpu[c])), spread(cpu[c]))
	}
	if times := ratio(cpu[long], cpu[full]); long.filledAt == 0 {
		t.conclude("The model's context never filled, so nothing is judged.")
	} else {
		t.conclude("Turn %d costs %.2f times turn %d, at which the context filled (target 1.5, goal 1): %s.", last, times, long.filledAt, judge(times, 1.5, 1))
	}
	return t, r.profileCPU(ctx, p, "long", r.continuing(p, long))
}

// continuing is the request that adds a turn to c.
func (r *rig) continuing(p *process, c *conversation) request {
	return func(ctx context.Context, _ int) (err error) {
		c.id, err = r.chat(ctx, p, c.token, c.id)
		c.turns, c.sent = c.turns+1, int(r.model.turnsSent.Load())
		if c.sent < c.turns && c.filledAt == 0 {
			c.filledAt = c.turns
		}
		return err
	}
}
