package chatapi

import (
	"cmp"
	"fmt"
	"net/http"
	"sync"

	"example.com/deputy/broker"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/chat/turns"
	"example.com/deputy/internal/chat/usage"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/model/llm"
	"example.com/deputy/internal/model/planner"
	"example.com/deputy/internal/oauth/connections"
	"example.com/deputy/orchestrator"
)

// snapshot is all that is built from the servers, agents, models and limits of
// a config. It never changes, and nothing outside it holds those settings: a
// request or a running turn keeps the one that it began with.
type snapshot struct {
	*App
	config config.Config

	connections   *connections.Service
	broker        *broker.Broker
	guard         *guard.Guard
	turnSettings  *turns.Settings
	chat, gateway http.Handler

	requests sync.WaitGroup
	closers  closers
	closing  sync.Once
}

func (s *snapshot) build() error {
	for _, step := range []func() error{s.openGuard, s.openModels} {
		if err := step(); err != nil {
			return err
		}
	}
	s.chat, s.gateway = s.chatRoutes(), s.gatewayRoutes()
	return nil
}

func (s *snapshot) openGuard() (err error) {
	cfg, access := s.config, s.config.Broker()
	access.Transport, access.SignInEnded = s.provider, s.sessions.TokenRejected
	s.connections = connections.New(connections.Config{Servers: cfg.Connectable(), PublicURL: cfg.PublicURL, Store: s.credentials, Live: s.live, Transport: s.provider})
	access.Connections = s.connections
	if s.broker, err = broker.New(access); err != nil {
		return err
	}
	s.closers.add(s.broker.Close)
	compiled, err := cfg.Rules()
	if err != nil {
		return err
	}
	s.guard = guard.New(guard.Config{
		Servers:         cfg.Catalogue(),
		Connections:     cfg.Connections(),
		Timeout:         cfg.Limits.ToolTimeout,
		Pinned:          cfg.Pinned(),
		Pins:            s.pins,
		Broker:          s.broker,
		Audit:           s.audit,
		Live:            s.live,
		Telemetry:       s.telemetry.ForServers(cfg.ServerNames()),
		Rules:           compiled,
		Waits:           s.waits,
		Key:             s.key,
		ApprovalTimeout: cfg.Limits.ApprovalTimeout,
		ApproverTimeout: cfg.Limits.ApproverTimeout,

		AuditArguments: cfg.AuditArguments(),
	})
	s.closers = append(s.closers, s.guard.Close)
	return nil
}

func (s *snapshot) openModels() error {
	limits := s.config.Limits
	s.turnSettings = &turns.Settings{
		Guard: s.guard, PerMinute: limits.TurnsPerMinute, Concurrent: limits.ConcurrentTurns, Timeout: limits.TurnTimeout,
		AttachmentBytes: limits.AttachmentBytes, Budget: usage.Budget{Counter: s.usage, Tokens: limits.ModelTokensPerDay},
	}
	if err := s.openModel(turns.DefaultModel, config.Model{Settings: s.config.Model}); err != nil {
		return fmt.Errorf("model: %w", err)
	}
	for _, id := range s.config.ModelIDs() {
		if err := s.openModel(id, s.config.Models[id]); err != nil {
			return fmt.Errorf("models.%s: %w", id, err)
		}
	}
	return nil
}

func (s *snapshot) openModel(id string, settings config.Model) error {
	limits, rules := s.config.Limits, planner.Planner{}
	runner := &orchestrator.Orchestrator{
		Servers:      s.guard.Servers,
		Router:       rules,
		Fallback:     rules,
		Model:        s.offline,
		Guard:        s.guard,
		Judge:        s.guard.Judge,
		Refer:        s.guard.Refer,
		Converse:     s.guard.Converse,
		Describe:     s.guard.Describe,
		Instructions: s.guard.Instructions,
		Limits:       orchestrator.Limits{Steps: limits.ModelSteps, ResultBytes: limits.ToolResultBytes, Approval: limits.ApprovalTimeout},
	}
	offered := turns.Model{ID: id, AllowedRoles: settings.AllowedRoles, ContextBytes: settings.ContextBytes(), Orchestrator: runner}
	if !settings.Offline() {
		model, err := llm.New(settings.Settings, s.telemetry.Transport(llm.NewTransport()))
		if err != nil {
			return err
		}
		s.closers.add(model.Close)
		runner.Router, runner.Model, runner.SelectTools = model, model, s.telemetry.SelectTools(model.SelectTools)
		offered.Attachments, offered.Titler = settings.Attachments, model
	}
	runner.Router, runner.Model = s.telemetry.Router(runner.Router), s.telemetry.Model(runner.Model)
	offered.Label = cmp.Or(settings.Label, runner.Model.Name())
	s.turnSettings.Models = append(s.turnSettings.Models, offered)
	return nil
}
