package authserver

import (
	"context"
	"errors"
	"time"
)

const sweepInterval = time.Hour

// keepHouse gets the keys ready, then deletes expired rows until ctx ends.
// Every replica does so; the deletes are idempotent.
func (s *Server) keepHouse(ctx context.Context) {
	if err := s.prepareKeys(ctx); err != nil && ctx.Err() == nil {
		s.log.ErrorContext(ctx, "the signing keys cannot be used", "cause", err)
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

// prepareKeys makes the main key ahead of the first request. The other issuers'
// are made on demand, but are read now, which moves them to a new secret key.
func (s *Server) prepareKeys(ctx context.Context) error {
	_, err := s.main.keys.current(ctx)
	for _, is := range s.issuers[1:] {
		err = errors.Join(err, is.keys.reload(ctx))
	}
	return err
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
