// Package sampledb opens and queries the SQLite databases of the sample
// servers. It is public so that a copy of a sample builds in another module.
package sampledb

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/mattn/go-sqlite3"
	"github.com/pressly/goose/v3"
)

const (
	driver = "sqlite3-sampledb"
	// A write is on disk before the tool says that it was made.
	settings = "?_journal_mode=WAL&_synchronous=FULL&_busy_timeout=10000&_txlock=immediate&_foreign_keys=on&_stmt_cache_size=32"
)

func init() {
	sql.Register(driver, &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		return conn.RegisterFunc("contains", func(text, part string) bool {
			return strings.Contains(strings.ToLower(text), strings.ToLower(part))
		}, true)
	}})
}

// Open opens or creates the database at path, and applies those goose files in
// the "migrations" folder of files that it lacks. They are tracked under name,
// so servers may share a file. With an empty path the database lives in memory.
//
// Queries can use contains(text, part), which unlike LIKE has no wildcards and
// ignores case beyond ASCII.
func Open(ctx context.Context, name, path string, files fs.FS) (*sql.DB, error) {
	if strings.Contains(path, "://") {
		return nil, errors.New("the database must be the path of a SQLite file, not a URL")
	}
	source := ":memory:"
	if path != "" {
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return nil, fmt.Errorf("database %s: %w", path, err)
		}
		source = "file:" + url.PathEscape(path)
	}
	db, err := sql.Open(driver, source+settings)
	if err != nil {
		return nil, fmt.Errorf("database %s: %w", path, err)
	}
	// SQLite has one writer at a time. With one connection, requests wait their
	// turn in Go and none can meet "database is locked".
	db.SetMaxOpenConns(1)
	if err := migrate(ctx, db, name, files); err != nil {
		return nil, errors.Join(fmt.Errorf("database %s: %w", path, err), db.Close())
	}
	return db, nil
}

func migrate(ctx context.Context, db *sql.DB, name string, files fs.FS) error {
	folder, err := fs.Sub(files, "migrations")
	if err != nil {
		return err
	}
	migrations, err := goose.NewProvider(goose.DialectSQLite3, db, folder,
		goose.WithTableName(name+"_migrations"), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	found, known, err := migrations.GetVersions(ctx)
	if err != nil {
		return err
	}
	if found > known {
		return fmt.Errorf("it is from a newer release: its version is %d, and this program knows %d", found, known)
	}
	_, err = migrations.Up(ctx)
	return err
}

// Query runs a query and reads each row into a T, through the pointers that
// fields returns. The result is never nil, so it marshals as a JSON array.
func Query[T any](ctx context.Context, db *sql.DB, fields func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	items := []T{}
	for rows.Next() {
		var item T
		if err := rows.Scan(fields(&item)...); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, rows.Err()
}

// List encodes values for a query's "IN (SELECT value FROM json_each(?))".
func List(values []string) string {
	encoded, _ := json.Marshal(append([]string{}, values...)) // Strings always marshal.
	return string(encoded)
}

// Change runs a statement and reports whether it changed any row.
func Change(ctx context.Context, db *sql.DB, statement string, args ...any) (bool, error) {
	result, err := db.ExecContext(ctx, statement, args...)
	if err != nil {
		return false, err
	}
	changed, err := result.RowsAffected()
	return changed > 0, err
}
