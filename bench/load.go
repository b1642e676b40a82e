package main

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// atOnce is how many requests are under way at a time.
	atOnce = 16
	// patience bounds every wait, and every run of requests.
	patience = 10 * time.Minute
	// settle lets a process finish what it does after answering, such as storing
	// audit records, so that this is counted too.
	settle = 150 * time.Millisecond
	rounds = 5
)

// rounds returns how often a figure is measured: less often only in a small run.
func (o options) rounds() int { return min(rounds, o.count(rounds)) }

// request sends the i-th request of a run, and checks its answer.
type request func(ctx context.Context, i int) error

// repeat sends n requests, atOnce at a time, and stops at the first error.
func repeat(ctx context.Context, n int, send request) error {
	return repeatAtOnce(ctx, n, atOnce, send)
}

func repeatAtOnce(ctx context.Context, n, atOnce int, send request) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	var taken atomic.Int64
	for range atOnce {
		group.Go(func() error {
			for i := int(taken.Add(1)) - 1; i < n; i = int(taken.Add(1)) - 1 {
				if err := send(ctx, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// cpuPer returns the CPU time that p spends on each of n requests.
func (p *process) cpuPer(ctx context.Context, n int, send request) (time.Duration, error) {
	before, err := p.cpu()
	if err != nil {
		return 0, p.blame(err)
	}
	err = repeatAtOnce(ctx, n, p.atOnce, send)
	time.Sleep(settle)
	after, clockErr := p.cpu()
	return (after - before) / time.Duration(n), p.blame(errors.Join(err, clockErr))
}

// race is a comparison of programs by their CPU time for one kind of request.
type race struct {
	name     string
	programs []string
	// warmUp requests go uncounted, and then come perRound in each round.
	warmUp, perRound int
	// atOnce, if set, replaces the usual number of requests at a time.
	atOnce int
	// launch, if set, starts each program in place of [rig.launch].
	launch  func(ctx context.Context, name string) (*process, error)
	request func(*process) request
}

// run returns each program's figure for each round. Within a round they take
// turns, so that a slow spell of the machine falls on all alike.
func (r *rig) run(ctx context.Context, race race) (map[string][]time.Duration, error) {
	if race.launch == nil {
		race.launch = r.launch
	}
	var runners []*process
	for _, name := range race.programs {
		p, err := race.launch(ctx, name)
		if err != nil {
			return nil, err
		}
		defer p.stop()
		p.atOnce = cmp.Or(race.atOnce, atOnce)
		if _, err := p.cpuPer(ctx, race.warmUp, race.request(p)); err != nil {
			return nil, err
		}
		if err := r.profileCPU(ctx, p, race.name, race.request(p)); err != nil {
			return nil, err
		}
		runners = append(runners, p)
	}

	figures := map[string][]time.Duration{}
	for range r.rounds() {
		for _, p := range runners {
			cpu, err := p.cpuPer(ctx, race.perRound, race.request(p))
			if err != nil {
				return nil, err
			}
			figures[p.name] = append(figures[p.name], cpu)
		}
	}
	return figures, nil
}
