// Package turns runs turns apart from the connections that watch them. It
// stores each turn's log, lets any number of clients follow it, and sees that
// every turn ends, even one whose process died.
package turns

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/usage"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/telemetry"
	"example.com/deputy/orchestrator"
)

// What is missing and what is someone else's get the same answer.
var (
	ErrNoTurn         = apierr.New(apierr.NotFound, "You have no turn with this id.")
	ErrNoConversation = apierr.New(apierr.NotFound, "You have no conversation with this id.")
)

// Config is what a [Service] is made of.
type Config struct {
	Store     *store.Store
	Audit     *audit.Log
	Waits     *waits.Store
	Live      kv.Store
	Telemetry *telemetry.Telemetry

	// Shared says that other processes may use the same database.
	Shared bool
	// Retention is how long an unused conversation is kept. Zero keeps it.
	Retention time.Duration
}

// Settings are what a turn keeps from its start, or from an approval, until it
// ends or pauses. Zero turns a limit off.
type Settings struct {
	Guard *guard.Guard
	// Models has the default first.
	Models []Model
	// PerMinute and Concurrent bound each user's turns.
	PerMinute, Concurrent int
	Timeout               time.Duration
	// AttachmentBytes bounds the files of a request, and those shown to a model.
	AttachmentBytes int64
	Budget          usage.Budget
}

// Service is safe for concurrent use.
type Service struct {
	Config
	// id names this process as a runner.
	id string
	// relay is nil without Redis.
	relay *relay

	stopJobs func()

	mu       sync.Mutex
	runs     map[string]*run
	draining bool
	running  sync.WaitGroup
}

// New starts a service, having failed the turns that a crash left running.
func New(ctx context.Context, config Config) (*Service, error) {
	s := &Service{Config: config, id: newID(), runs: map[string]*run{}}
	if streams, ok := config.Live.(kv.Streams); ok {
		s.relay = &relay{streams: streams}
	}
	if err := s.startJobs(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// Drain refuses new turns and waits for the running ones. When ctx ends, it
// fails those that are left.
func (s *Service) Drain(ctx context.Context) {
	s.mu.Lock()
	s.draining = true
	s.mu.Unlock()

	defer context.AfterFunc(ctx, func() {
		for _, r := range s.localRuns() {
			r.cancel(&orchestrator.Failure{Code: "shutting_down", Message: "The service shut down before the turn ended."})
		}
	})()
	s.running.Wait()
}

// Close fails the running turns at once, and stops the periodic jobs.
func (s *Service) Close() {
	now, cancel := context.WithCancel(context.Background())
	cancel()
	s.Drain(now)
	s.stopJobs()

	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if err := s.Store.Retire(ctx, s.id); err != nil {
		slog.Warn("this runner's lease is left to lapse", "error", err)
	}
}

// Running returns the number of turns that this process is running.
func (s *Service) Running() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.runs)
}

var errTaken = errors.New("the turn is already running here")

// register makes r known before it is stored as running, so that a running row
// of this runner with no run is always an orphan. release must follow.
func (s *Service) register(r *run) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.draining {
		return apierr.New(apierr.Unavailable, "The service is shutting down. Try again shortly.")
	}
	if s.runs[r.id] != nil {
		return errTaken
	}
	s.runs[r.id] = r
	s.running.Add(1)
	return nil
}

func (s *Service) release(r *run) {
	s.mu.Lock()
	delete(s.runs, r.id)
	s.mu.Unlock()

	r.cancel(nil)
	close(r.released)
	s.running.Done()
}

// local returns owner's turn if it is running in this process.
func (s *Service) local(owner, turnID string) *run {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.runs[turnID]; r != nil && r.owner == owner {
		return r
	}
	return nil
}

func (s *Service) localRuns() []*run {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.runs))
}

// stored reads owner's turn from the store.
func (s *Service) stored(ctx context.Context, owner, turnID string) (store.Turn, error) {
	turn, err := s.Store.Turn(ctx, owner, turnID)
	if errors.Is(err, store.ErrNotFound) {
		err = ErrNoTurn
	}
	return turn, err
}

// newID returns an id that sorts by time, which keeps inserts at the end of an index.
func newID() string { return uuid.Must(uuid.NewV7()).String() }

// AwaitRunning returns once each turn that is running here now has ended or paused.
// Nothing then uses the [Settings] that those began with.
func (s *Service) AwaitRunning() {
	for _, r := range s.localRuns() {
		<-r.released
	}
}
