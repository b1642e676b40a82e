package check

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/sqldb"
)

func (s *checker) storage(ctx context.Context) []finding {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	findings := []finding{database(ctx, s.cfg.Database)}
	if s.cfg.Redis == "" {
		return findings
	}
	store, err := kv.Open(ctx, s.cfg.Redis)
	if err != nil {
		return append(findings, fail(err, "Check redis, and that it is running."))
	}
	defer store.Close()
	return append(findings, ok("Redis answers"))
}

func database(ctx context.Context, location string) finding {
	// Its URL may hold a password. Opening it to write changes nothing, and refuses a standby.
	name, open := "PostgreSQL", sqldb.Open
	if !sqldb.IsPostgres(location) {
		name, open = location, sqldb.OpenReadOnly
		if _, err := os.Stat(location); errors.Is(err, fs.ErrNotExist) {
			return ok("%s does not exist yet, and is made at the first start", name)
		}
	}
	db, err := open(ctx, location)
	if err == nil {
		defer db.Close()
		err = db.Ping(ctx)
	}
	if err != nil {
		return fail(err, "Check database, and that this user can reach it.")
	}
	return ok("%s can be read", name)
}
