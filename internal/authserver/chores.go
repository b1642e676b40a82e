package authserver

import (
	"context"
	"errors"
	"time"
)

const sweepInterval = time.Hour

// keepHouse makes the main signing key ahead of the first request, then deletes
// expired rows until ctx ends. Every replica does so; the deletes are idempotent.
func (s *Server) keepHouse(ctx context.Context) {
	if _, err := s.main.keys.current(ctx); err != nil && ctx.Err() == nil {
		s.log.ErrorContext(ctx, "no signing key", "cause", err)
	}
	ticker := time.NewTicker(sweepInterval)
	defer ticker.Stop()
	for {
		if err := s.sweep(ctx); err != nil && ctx.Err() == nil {
			s.log.WarnContext(ctx, "expired rows were not deleted", "cause", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// sweep only saves space: each reader checks expiry for itself.
func (s *Server) sweep(ctx context.Context) error {
	var errs []error
	remove := func(query string, args ...any) {
		_, err := s.db.Exec(ctx, query, args...)
		errs = append(errs, err)
	}
	now := s.now()
	remove(`DELETE FROM oauth_families WHERE expires_at <= ?`, now.UnixMilli())
	remove(`DELETE FROM oauth_revocations WHERE expires_at <= ?`, now.UnixMilli())
	remove(`DELETE FROM oauth_clients WHERE used_at <= ?`, now.Add(-s.cfg.Lifetimes.UnusedClient).UnixMilli())
	remove(`DELETE FROM oauth_families WHERE client_id LIKE ? AND client_id NOT IN (SELECT id FROM oauth_clients)`, registeredPrefix+"%")
	for _, is := range s.issuers {
		remove(`DELETE FROM oauth_keys WHERE issuer = ? AND serial <
			(SELECT MAX(serial) FROM oauth_keys WHERE issuer = ? AND created_at <= ?)`,
			is.keys.name, is.keys.name, now.Add(-is.keys.overlap).UnixMilli())
	}
	return errors.Join(errs...)
}
