// Package chatapi puts the chat API, the gateway and the UI together from a
// config. It holds wiring and no rules.
package chatapi

import (
	"context"
	"errors"
	"net/http"
	"sync/atomic"
	"time"

	"example.com/deputy/internal/agents"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turns"
	"example.com/deputy/internal/chat/usage"
	"example.com/deputy/internal/chat/websession"
	"example.com/deputy/internal/gateway"
	"example.com/deputy/internal/guard/pins"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/model/planner"
	"example.com/deputy/internal/oauth/connections"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/telemetry"
	"example.com/deputy/orchestrator"
)

// App is the running service: what lasts as long as the process, and the current
// [snapshot] of the rest.
type App struct {
	http.Handler
	// config is as at the start. What a reload can change is read from a snapshot.
	config    config.Config
	snapshots snapshots
	// offline answers where no model is set.
	offline orchestrator.Model

	db          *sqldb.DB
	key         *secret.Key
	live        kv.Store
	store       *store.Store
	audit       *audit.Log
	pins        *pins.Store
	waits       *waits.Store
	credentials *connections.Store
	turns       *turns.Service
	usage       *usage.Counter
	streams     bounded.Streams

	agents *agents.Registry

	telemetry *telemetry.Telemetry
	// provider carries the requests to authorization servers.
	provider                  http.RoundTripper
	chatTokens, gatewayTokens *verify.Verifier
	sessions                  *websession.Manager

	draining atomic.Bool
	closers  closers
}

// Option changes what a config cannot.
type Option func(*App)

// WithOfflineModel has model answer in the offline planner's place. The planner
// still routes.
func WithOfflineModel(model orchestrator.Model) Option { return func(a *App) { a.offline = model } }

// New opens the stores and builds the handler. It contacts no provider, model
// or server, so any of those may start later.
func New(ctx context.Context, cfg config.Config, options ...Option) (*App, error) {
	a := &App{config: cfg, offline: planner.Planner{}}
	for _, option := range options {
		option(a)
	}
	for _, step := range []func(context.Context) error{a.openStores, a.startTelemetry, a.openIdentity, a.startTurns} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	if err := a.adopt(cfg); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	a.Handler = a.telemetry.Observe(http.HandlerFunc(a.serve))
	return a, nil
}

func (a *App) serve(w http.ResponseWriter, r *http.Request) {
	s := a.snapshots.acquire()
	defer s.requests.Done()
	if gateway.Handles(r.URL.Path) {
		s.gateway.ServeHTTP(w, r)
	} else {
		s.chat.ServeHTTP(w, r)
	}
}

// Drain fails /readyz and waits for the running turns, until ctx ends.
func (a *App) Drain(ctx context.Context) {
	a.draining.Store(true)
	a.turns.Drain(ctx)
}

// Close releases everything. Turns that are still running fail.
func (a *App) Close() (err error) {
	if a.turns != nil && a.closers != nil { // First, since they use all the rest.
		a.turns.Close()
	}
	err = errors.Join(a.snapshots.close(), a.closers.run())
	a.closers = nil
	return err
}

func (a *App) openStores(ctx context.Context) (err error) {
	cfg := a.config
	if a.db, err = sqldb.Open(ctx, cfg.Database); err != nil {
		return err
	}
	a.closers = append(a.closers, a.db.Close)
	if a.store, err = store.Open(ctx, a.db); err != nil {
		return err
	}
	if a.pins, err = pins.Open(ctx, a.db); err != nil {
		return err
	}
	if a.usage, err = usage.Open(ctx, a.db, time.Now); err != nil {
		return err
	}
	a.closers.add(a.usage.Close)
	if a.key, err = secret.Load(cfg.SecretKey, cfg.Database, cfg.PreviousSecretKeys...); err != nil {
		return err
	}
	if a.credentials, err = connections.Open(ctx, a.db, a.key); err != nil {
		return err
	}
	if a.live, err = kv.Open(ctx, cfg.Redis); err != nil {
		return err
	}
	a.closers = append(a.closers, a.live.Close)
	if a.audit, err = audit.Open(ctx, a.db, a.key); err != nil {
		return err
	}
	a.closers = append(a.closers, a.audit.Close)
	a.audit.OwnUpToLosses(ctx, cfg.Database, a.live)
	if a.waits, err = waits.Open(ctx, a.db, a.audit); err != nil {
		return err
	}
	if a.agents, err = agents.Open(ctx, a.db, a.audit, a.live); err != nil {
		return err
	}
	a.closers.add(a.agents.Close)
	return nil
}

func (a *App) startTurns(ctx context.Context) (err error) {
	a.turns, err = turns.New(ctx, turns.Config{
		Store:     a.store,
		Audit:     a.audit,
		Waits:     a.waits,
		Live:      a.live,
		Telemetry: a.telemetry,
		Shared:    sqldb.IsPostgres(a.config.Database),
		Retention: time.Duration(a.config.Retention.Conversations),
	})
	return err
}
