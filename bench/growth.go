package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"
)

// growth is one thing of which there can be more.
type growth struct {
	what  string
	usual int
	// fill starts p with n of the thing, and returns the requests to measure.
	fill func(ctx context.Context, r *rig, p *process, n int) ([]probe, error)
}

// probe is a request whose cost may depend on a size.
type probe struct {
	name string
	// proportional is set if the request has to go through all of the things.
	proportional bool
	count        int
	send         request
}

// cost is what a probe took, and the resident memory that it left.
type cost struct {
	probe
	cpu      time.Duration
	resident float64
}

// measureGrowth compares requests at a usual size and at ten times that.
func measureGrowth(ctx context.Context, r *rig) (*table, error) {
	return r.compareSizes(ctx, "At ten times the size", growths)
}

func (r *rig) compareSizes(ctx context.Context, title string, growths []growth) (*table, error) {
	t := newTable(title, "Size", "Request", "Its own work", "CPU", "At 10×", "Ratio", "Resident", "At 10×")
	faster := 0
	for _, g := range growths {
		n := r.count(g.usual)
		usual, err := r.costs(ctx, g, n)
		if err != nil {
			return nil, err
		}
		large, err := r.costs(ctx, g, 10*n)
		if err != nil {
			return nil, err
		}
		for i, u := range usual {
			work, allowed := "the same", 1.5 // Allows for noise, and a deeper index.
			if u.proportional {
				work, allowed = "10×", 11
			}
			times := float64(large[i].cpu) / float64(u.cpu)
			if times > allowed {
				faster++
			}
			t.add(strconv.Itoa(n)+" "+g.what, u.name, work, duration(u.cpu), duration(large[i].cpu), fmt.Sprintf("%.1f", times),
				megabytes(u.resident), megabytes(large[i].resident))
		}
	}
	t.verdict = fmt.Sprintf("%d requests grew faster than their own work: %s.", faster, judge(float64(faster), 0, 0))
	return t, nil
}

func (r *rig) costs(ctx context.Context, g growth, n int) ([]cost, error) {
	p, err := r.prepare(fmt.Sprintf("with %d %s", n, g.what))
	if err != nil {
		return nil, err
	}
	defer p.stop()
	probes, err := g.fill(ctx, r, p, n)
	if err != nil {
		return nil, p.blame(err)
	}
	time.Sleep(settle)

	costs := make([]cost, len(probes))
	for i, probe := range probes {
		cpu, err := p.cpuPer(ctx, r.count(probe.count), probe.send)
		resident, memoryErr := p.resident()
		if err := errors.Join(err, memoryErr); err != nil {
			return nil, err
		}
		costs[i] = cost{probe, cpu, resident}
	}
	return costs, nil
}
