package chatapi

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/audit"
)

// snapshots are the current snapshot, and the earlier ones that are still in use.
type snapshots struct {
	// reloading lets one reload run at a time, and none once closed is set.
	reloading sync.Mutex
	closed    bool

	mu      sync.RWMutex
	current *snapshot
	open    []*snapshot
}

// Reload takes up the config that load returns, for the requests to come. If that
// fails, nothing changes. The process's log and the audit log say how it went.
func (a *App) Reload(load func() (config.Config, error)) {
	a.snapshots.reloading.Lock()
	defer a.snapshots.reloading.Unlock()
	if a.snapshots.closed {
		return
	}
	changed, waiting, err := a.reload(load)
	if err != nil {
		slog.Error("the config was not reloaded, and nothing has changed", "error", err)
		a.audit.Note(audit.Record{Kind: audit.KindAdmin, Outcome: "failed", Reason: "The config was not reloaded. The service's log has the cause."})
		return
	}
	reason := "The config was reloaded. Changed: " + cmp.Or(strings.Join(changed, ", "), "nothing") + "."
	if len(waiting) > 0 {
		reason += " Waiting for a restart: " + strings.Join(waiting, ", ") + "."
		slog.Warn("these settings keep their old values until a restart", "settings", waiting)
	}
	a.audit.Note(audit.Record{Kind: audit.KindAdmin, Outcome: "reloaded", Reason: reason})
	slog.Info("the config was reloaded", "changed", changed)
}

func (a *App) reload(load func() (config.Config, error)) (changed, waiting []string, err error) {
	next, err := load()
	if err == nil {
		next, changed, waiting, err = a.snapshots.current.config.Reloaded(next)
	}
	if err == nil {
		err = a.adopt(next)
	}
	return changed, waiting, err
}

// adopt makes cfg the snapshot of the requests to come.
func (a *App) adopt(cfg config.Config) error {
	s, previous := &snapshot{App: a, config: cfg}, a.snapshots.current
	if err := s.build(); err != nil {
		return errors.Join(err, s.close())
	}
	if previous != nil {
		s.guard.Succeed(previous.guard, func(server string) bool { return cfg.SameConnection(previous.config, server) })
	}
	if err := s.connections.DropMoved(context.Background()); err != nil {
		slog.Warn("connections to servers that have moved are out of use, but were not removed", "error", err)
	}
	for _, notice := range cfg.Notices() {
		slog.Warn(notice)
	}
	for _, server := range cfg.Reviewable() {
		go s.guard.ReviewToolLists(context.Background(), server) // Closing the guard ends it.
	}

	a.snapshots.mu.Lock()
	defer a.snapshots.mu.Unlock()
	a.snapshots.current, a.snapshots.open = s, append(a.snapshots.open, s)
	if previous != nil {
		go a.retire(previous)
	}
	return nil
}

// acquire returns the current snapshot, which stays open until requests.Done.
func (all *snapshots) acquire() *snapshot {
	all.mu.RLock()
	defer all.mu.RUnlock()
	all.current.requests.Add(1)
	return all.current
}

// retire closes s after its last request, and the turns that those began.
func (a *App) retire(s *snapshot) {
	s.requests.Wait()
	a.turns.AwaitRunning()
	if err := s.close(); err != nil {
		slog.Warn("the config before the reload was not closed cleanly", "error", err)
	}
	a.snapshots.mu.Lock()
	defer a.snapshots.mu.Unlock()
	a.snapshots.open = slices.DeleteFunc(a.snapshots.open, func(other *snapshot) bool { return other == s })
}

// close waits for no request.
func (all *snapshots) close() (err error) {
	all.reloading.Lock()
	defer all.reloading.Unlock()
	all.closed = true
	all.mu.RLock()
	defer all.mu.RUnlock()
	for _, s := range all.open {
		err = errors.Join(err, s.close())
	}
	return err
}

func (s *snapshot) close() (err error) {
	s.closing.Do(func() { err = s.closers.run() })
	return err
}

// closers undo steps, and so run in reverse.
type closers []func() error

func (c *closers) add(closer func()) { *c = append(*c, func() error { closer(); return nil }) }

func (c closers) run() (err error) {
	for _, closer := range slices.Backward(c) {
		err = errors.Join(err, closer())
	}
	return err
}
