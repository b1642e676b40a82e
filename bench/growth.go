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
	// perRound is how often it is sent in each round.
	perRound int
	send     request
}

// sized is a process that holds a number of things, and the requests to measure on it.
type sized struct {
	*process
	probes []probe
}

// measureGrowth compares requests at a usual size and at ten times that.
func measureGrowth(ctx context.Context, r *rig) (*table, error) {
	return r.compareSizes(ctx, "At ten times the size", growths)
}

func (r *rig) compareSizes(ctx context.Context, title string, growths []growth) (*table, error) {
	t := newTable(title, "Size", "Request", "Its own work", "CPU", "At 10×", "Ratio", "Resident", "At 10×")
	faster := 0
	for _, g := range growths {
		n, err := r.compare(ctx, t, g)
		if err != nil {
			return nil, err
		}
		faster += n
	}
	t.conclude("%d requests grew faster than their own work: %s.", faster, judge(float64(faster), 0, 0))
	return t, nil
}

// compare adds a row for each of g's probes, and counts those that grow too fast.
func (r *rig) compare(ctx context.Context, t *table, g growth) (faster int, err error) {
	usual := r.count(g.usual)
	var sizes [2]sized
	for i, n := range []int{usual, 10 * usual} {
		p, err := r.prepare(fmt.Sprintf("with %d %s", n, g.what))
		if err != nil {
			return 0, err
		}
		defer p.stop()
		probes, err := g.fill(ctx, r, p, n)
		if err != nil {
			return 0, p.blame(err)
		}
		sizes[i] = sized{p, probes}
	}
	time.Sleep(settle)

	for i, probe := range sizes[0].probes {
		cpu, resident, err := r.takeTurns(ctx, sizes, i)
		if err != nil {
			return 0, err
		}
		work, allowed := "the same", 1.5 // Allows for noise, and a deeper index.
		if probe.proportional {
			work, allowed = "10×", 11
		}
		times := ratio(cpu[1], cpu[0])
		if times > allowed {
			faster++
		}
		t.add(strconv.Itoa(usual)+" "+g.what, probe.name, work, duration(median(cpu[0])), duration(median(cpu[1])), fmt.Sprintf("%.1f", times),
			megabytes(resident[0]), megabytes(resident[1]))
	}
	return faster, nil
}

// takeTurns measures a probe at both sizes in each round. It also returns the
// resident memory that this leaves.
func (r *rig) takeTurns(ctx context.Context, sizes [2]sized, probe int) (cpu [2][]time.Duration, resident [2]float64, err error) {
	for range r.rounds() {
		for i, s := range sizes {
			spent, sendErr := s.cpuPer(ctx, r.count(s.probes[probe].perRound), s.probes[probe].send)
			if resident[i], err = s.resident(); errors.Join(sendErr, err) != nil {
				return cpu, resident, errors.Join(sendErr, err)
			}
			cpu[i] = append(cpu[i], spent)
		}
	}
	return cpu, resident, nil
}
