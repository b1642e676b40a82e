package check

import (
	"context"
	"sync"

	"example.com/deputy/identity"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/mcp/mcpclient"
)

// checker holds what the online checks share.
type checker struct {
	cfg    config.Config
	client *mcpclient.Client
	// user is nil if the servers are reached as the agent itself.
	user func() (identity.User, error)
	// claims are what the user's token says, good or not, once user has returned.
	claims map[string]any
}

func newChecker(ctx context.Context, cfg config.Config, options Options) *checker {
	s := &checker{cfg: cfg, client: mcpclient.New(cfg.Connections(), mcpclient.Options{Timeout: timeout})}
	if options.SignIn != nil {
		s.user = sync.OnceValues(func() (identity.User, error) { return s.signIn(ctx, options.SignIn) })
	}
	return s
}

func (s *checker) parts() []part {
	parts := []part{{"storage", s.storage}, {"provider", s.provider}}
	if s.user != nil {
		parts = append(parts, part{"user", s.describeUser})
	}
	parts = append(parts, part{"model", s.model})
	for _, name := range s.cfg.ServerNames() {
		parts = append(parts, part{"server " + name, func(ctx context.Context) []finding { return s.server(ctx, name) }})
	}
	return parts
}
