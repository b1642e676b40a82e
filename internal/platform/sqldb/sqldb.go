// Package sqldb puts SQLite and PostgreSQL behind one type, so that each store
// is written once.
//
// Queries use ? placeholders and the SQL that both engines share: TEXT, BIGINT
// and BYTEA columns, times as Unix milliseconds, ON CONFLICT and RETURNING. The
// drivers prepare each statement once per connection, except behind a pooler.
package sqldb

import (
	"context"
	"database/sql"
	"strings"
	"sync"
)

// DB is an open database. It is safe for concurrent use.
type DB struct {
	pool     *sql.DB
	postgres bool
	readOnly bool
	// pooled is set behind a pooler, where no session outlasts a transaction.
	pooled bool
	// path and writer are set for SQLite only; a read-only DB has no writer.
	path   string
	writer *writer
	// numbered caches each query's PostgreSQL spelling.
	numbered sync.Map
}

// IsPostgres reports whether location is a PostgreSQL URL and not a file.
func IsPostgres(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

// Open opens a postgres:// URL or a SQLite file. A missing file is created,
// with its folder, for the owner's eyes only.
func Open(ctx context.Context, location string) (*DB, error) {
	return open(ctx, location, false)
}

// OpenReadOnly opens a database that must exist, and cannot change it.
func OpenReadOnly(ctx context.Context, location string) (*DB, error) {
	return open(ctx, location, true)
}

func open(ctx context.Context, location string, readOnly bool) (*DB, error) {
	if IsPostgres(location) {
		return openPostgres(ctx, location, readOnly)
	}
	return openSQLite(ctx, location, readOnly)
}

// Close waits for the writes that have begun, then closes every connection.
func (db *DB) Close() error {
	// SQLite folds its log into the file when the last connection closes, if
	// that one may write: so the readers go first.
	err := db.pool.Close()
	if db.writer != nil {
		return db.writer.close()
	}
	return err
}

// Ping reports whether the database answers and, unless it was opened only to
// read, is no standby.
func (db *DB) Ping(ctx context.Context) error {
	if db.postgres {
		return db.pingPostgres(ctx)
	}
	return db.pool.PingContext(ctx)
}

// Query reads from the pool. It sees every Write that has returned. Do not
// call it inside a Write, where it could wait for ever for a connection.
func (db *DB) Query(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	rows, err := db.pool.QueryContext(db.readContext(ctx), db.spell(query), cleaned(args)...)
	return rows, explain(err)
}

// QueryRow is Query for one row. Scan returns [sql.ErrNoRows] if there is none.
func (db *DB) QueryRow(ctx context.Context, query string, args ...any) Row {
	return Row{row: db.pool.QueryRowContext(db.readContext(ctx), db.spell(query), cleaned(args)...)}
}

type interruptible struct{}

// Interruptible marks ctx for a read that may take long, so that on SQLite too
// the read ends when ctx does.
func Interruptible(ctx context.Context) context.Context {
	return context.WithValue(ctx, interruptible{}, true)
}

// readContext spares SQLite's driver the goroutine per row that it starts to
// watch a context. A local read waits on no network, so it needs no deadline.
func (db *DB) readContext(ctx context.Context) context.Context {
	if db.postgres || ctx.Err() != nil || ctx.Value(interruptible{}) != nil {
		return ctx
	}
	return context.Background()
}

// Exec is a Write of one statement. It returns the number of rows changed.
func (db *DB) Exec(ctx context.Context, query string, args ...any) (changed int64, err error) {
	err = db.Write(ctx, func(tx *Tx) error {
		changed, err = tx.Exec(query, args...)
		return err
	})
	return changed, err
}

// Write runs fn in a transaction, which is durable when Write returns nil. If
// fn or any of its statements fails, none of it is kept.
//
// Once fn has begun, cancelling ctx does not stop it, so the caller learns what
// became of the write. On SQLite writes run one at a time and share commits:
// fn must be quick, and must not use db. On PostgreSQL they run side by side,
// at READ COMMITTED; see [Tx.Lock].
func (db *DB) Write(ctx context.Context, fn func(tx *Tx) error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case db.readOnly:
		return errReadOnly
	case db.postgres:
		return explain(db.writePostgres(ctx, fn))
	default:
		return explain(db.writer.write(ctx, fn))
	}
}

// Scanner is one row of a result.
type Scanner interface {
	Scan(dest ...any) error
}

// Collect reads each row of a query with scan. The result is never nil.
func Collect[T any](ctx context.Context, db *DB, scan func(Scanner) (T, error), query string, args ...any) ([]T, error) {
	rows, err := db.Query(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	return ScanAll(rows, scan)
}

// ScanAll is [Collect] for rows that are open. It closes them.
func ScanAll[T any](rows *sql.Rows, scan func(Scanner) (T, error)) ([]T, error) {
	defer rows.Close()
	all := []T{}
	for rows.Next() {
		one, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, rows.Err()
}

// Value scans a row of one column.
func Value[T any](row Scanner) (value T, err error) {
	err = row.Scan(&value)
	return value, err
}

// Pair scans a row of two texts.
var Pair = Fields(func(pair *[2]string) []any { return []any{&pair[0], &pair[1]} })

// Fields scans a row into a T, through the pointers that of returns.
func Fields[T any](of func(*T) []any) func(Scanner) (T, error) {
	return func(row Scanner) (value T, err error) {
		err = row.Scan(of(&value)...)
		return value, err
	}
}
