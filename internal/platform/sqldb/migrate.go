package sqldb

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/pressly/goose/v3"

	"example.com/deputy/internal/platform/parallel"
)

const (
	versionTableSuffix = "_migrations"
	lockHeartbeat      = 200 * time.Millisecond
)

// Migrate brings one component's tables up to date. files holds goose
// migrations (0001_name.sql), at its top or in a folder called migrations, and
// inGo are those that SQL cannot express.
// Each component has its own version, so several can share a database.
//
// Replicas may call it at the same moment. A database that a newer release has
// migrated is left as it is, and the error wraps [ErrNewer].
func (db *DB) Migrate(ctx context.Context, component string, files fs.FS, inGo ...*goose.Migration) (err error) {
	if _, missing := fs.Stat(files, "migrations"); missing == nil {
		if files, err = fs.Sub(files, "migrations"); err != nil {
			return err
		}
	}
	if db.readOnly {
		err = errReadOnly
	} else if db.postgres {
		err = db.migratePostgres(ctx, component, files, inGo)
	} else {
		err = db.migrateSQLite(ctx, component, files, inGo)
	}
	if err != nil {
		return fmt.Errorf("preparing the %s tables: %w", component, explain(err))
	}
	return nil
}

// migratePostgres holds a lock on one connection while goose uses another.
// goose's own lock is polled, which would add seconds to a replica's start.
func (db *DB) migratePostgres(ctx context.Context, component string, files fs.FS, inGo []*goose.Migration) error {
	tx, err := db.beginPostgres(ctx)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It only lets go of the lock.
	if err := db.lockMigrations(ctx, tx); err != nil {
		return err
	}
	locked, stop := context.WithCancelCause(ctx)
	var keeper sync.WaitGroup
	keeper.Go(func() { stop(keepBusy(ctx, locked, tx)) })
	defer func() { stop(nil); keeper.Wait() }()
	if err := migrate(locked, goose.DialectPostgres, db.pool, component, files, inGo); err != nil {
		return cmp.Or(context.Cause(locked), err)
	}
	return nil
}

func (db *DB) lockMigrations(ctx context.Context, conn querier) error {
	return (&Tx{db: db, ctx: ctx, conn: conn}).run(func(tx *Tx) error { tx.Lock("migrations"); return nil })
}

// keepBusy saves the lock's transaction from the bound on idle ones until locked ends,
// while a replica that freezes still loses it.
func keepBusy(ctx, locked context.Context, tx *sql.Tx) error {
	for parallel.Sleep(locked, lockHeartbeat) == nil {
		if _, err := tx.ExecContext(ctx, "SELECT 1"); err != nil {
			return fmt.Errorf("the lock on migrations was lost: %w", err)
		}
	}
	return nil
}

func (db *DB) migrateSQLite(ctx context.Context, component string, files fs.FS, inGo []*goose.Migration) error {
	pool, err := sqlitePool(db.path, writeOptions, 1)
	if err != nil {
		return err
	}
	defer pool.Close()
	// Of two processes that start on one file, one fails on a table that the
	// other has just made. Its next try finds that step done.
	for range 5 {
		if err = migrate(ctx, goose.DialectSQLite3, pool, component, files, inGo); err == nil {
			break
		}
	}
	return err
}

func migrate(ctx context.Context, dialect goose.Dialect, pool *sql.DB, component string, files fs.FS, inGo []*goose.Migration) error {
	provider, err := goose.NewProvider(dialect, pool, files,
		goose.WithTableName(component+versionTableSuffix), goose.WithDisableGlobalRegistry(true), goose.WithGoMigrations(inGo...))
	if err != nil {
		return err
	}
	current, known, err := provider.GetVersions(ctx)
	switch {
	case err != nil:
		return err
	case current > known:
		return fmt.Errorf("%w (version %d; this release knows %d): upgrade Deputy, or restore a backup", ErrNewer, current, known)
	case current < known:
		_, err = provider.Up(ctx)
	}
	return err
}
