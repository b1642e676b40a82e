package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"

	"example.com/deputy/internal/platform/parallel"
)

// streamsPerUser is within the default of limits.concurrent_turns.
const streamsPerUser = 10

// footprint is a process's resident memory after its first turn, after a turn
// for each user, and then with n open streams.
type footprint struct {
	n                 int
	fresh, warm, open float64
	// waiting is the CPU time that it spends in a second of holding them.
	waiting time.Duration
}

// perStream counts from fresh, since much of warm is garbage whose room the
// streams then take over. overWarm is thus the least that a stream can cost.
func (f footprint) perStream() float64 { return (f.open - f.fresh) / float64(f.n) }
func (f footprint) overWarm() float64  { return (f.open - f.warm) / float64(f.n) }

// measureStreams finds each program's memory for an open stream. Deputy and its
// baseline are close, so each gives the median of three processes.
func measureStreams(ctx context.Context, r *rig) (*table, error) {
	n, found := r.count(1000), map[string][]footprint{}
	for _, name := range append(r.chatPrograms(), slices.Repeat(r.deputies(), r.count(3)-1)...) {
		f, err := r.holdStreams(ctx, name, n)
		if err != nil {
			return nil, err
		}
		found[name] = append(found[name], f)
	}

	cost := map[string]float64{}
	t := newTable(fmt.Sprintf("Memory per open stream, %d open", n), "Program", "Per stream", "Fresh", "Warm", "All open", "Per stream, over warm")
	for _, name := range r.chatPrograms() {
		slices.SortFunc(found[name], func(a, b footprint) int { return cmp.Compare(a.perStream(), b.perStream()) })
		f := found[name][len(found[name])/2]
		cost[name] = f.perStream()
		t.add(name, kilobytes(cost[name]), megabytes(f.fresh), megabytes(f.warm), megabytes(f.open), kilobytes(f.overWarm()))
	}
	r.judgeAgainstPeers(t, func(name string) float64 { return cost[deputy] / cost[name] }, 1/2.9, 1.0/4)
	return t, nil
}

// measureCrowd has Deputy hold many more streams, and finish them all at once.
func measureCrowd(ctx context.Context, r *rig) (*table, error) {
	f, err := r.holdStreams(ctx, deputy, r.count(5000))
	if err != nil {
		return nil, err
	}
	t := newTable("A crowd of open streams", "Finished whole", "Per stream", "All open", "CPU per second of waiting")
	t.add(strconv.Itoa(f.n), kilobytes(f.perStream()), megabytes(f.open), duration(f.waiting))
	return t, nil
}

// holdStreams stalls n turns halfway through their answers, in a new process.
// Then it wants every answer whole.
func (r *rig) holdStreams(ctx context.Context, name string, n int) (footprint, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel() // It also closes the streams, if a step fails.
	users, err := r.signIn(ctx, max(atOnce, n/streamsPerUser), chatAudience)
	if err != nil {
		return footprint{}, err
	}
	p, err := r.launch(ctx, name)
	if err != nil {
		return footprint{}, err
	}
	defer p.stop()

	f := footprint{n: n}
	if f.fresh, err = p.residentAfter(ctx, 1, r.firstTurns(p, users)); err != nil {
		return f, err
	}
	if f.warm, err = p.residentAfter(ctx, len(users), r.firstTurns(p, users)); err != nil {
		return f, err
	}
	release := sync.OnceFunc(r.model.hold())
	defer release()
	turns, err := r.stall(ctx, p, users, n)
	if err == nil {
		err = r.observe(ctx, p, &f)
	}
	if err != nil {
		return f, p.blame(err)
	}
	release()
	return f, p.blame(finishAll(turns))
}

func (p *process) residentAfter(ctx context.Context, n int, send request) (float64, error) {
	if _, err := p.cpuPer(ctx, n, send); err != nil {
		return 0, err
	}
	return p.resident()
}

// stall opens n turns and reads each up to where the model holds it.
func (r *rig) stall(ctx context.Context, p *process, users users, n int) ([]*turn, error) {
	turns := make([]*turn, n)
	return turns, repeat(ctx, n, func(_ context.Context, i int) (err error) {
		if turns[i], err = r.begin(ctx, p, users.of(i), "", slowly+newQuestion()); err != nil {
			return err
		}
		if turns[i].read(pieces / 2); turns[i].pieces < pieces/2 {
			return turns[i].finish()
		}
		return nil
	})
}

// observe fills in what p needs while its streams wait.
func (r *rig) observe(ctx context.Context, p *process, f *footprint) error {
	time.Sleep(settle)
	before, errBefore := p.cpu()
	time.Sleep(time.Second)
	after, errAfter := p.cpu()
	open, err := p.resident()
	f.open, f.waiting = open, after-before

	name := fmt.Sprint("streams-", f.n)
	return errors.Join(errBefore, errAfter, err,
		r.saveProfile(ctx, p, "heap?debug=1", name+"-memstats"), // As text, it ends with the size of the stacks.
		r.saveProfile(ctx, p, "heap?gc=1", name+"-heap"), r.saveProfile(ctx, p, "goroutine", name+"-goroutines"))
}

func finishAll(turns []*turn) error {
	errs := make([]error, len(turns))
	parallel.Each(turns, parallel.All, func(i int, t *turn) { errs[i] = t.finish() })
	if errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil }); len(errs) > 0 {
		return fmt.Errorf("%d of %d streams did not finish whole; the first: %w", len(errs), len(turns), errs[0])
	}
	return nil
}
