package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3/database"
)

// Copied is a table that [DB.CopyFrom] filled.
type Copied struct {
	Table string
	Rows  int64
}

// CopyFrom copies whole SQLite files into db, which must be PostgreSQL and have
// none of their tables. It copies everything or nothing, and refuses a file
// that is in use, whose later writes would be lost.
//
// The tables are made from the files' own schema, which is portable, so it
// needs to know no component. Versions come along, and Migrate goes on from them.
func (db *DB) CopyFrom(ctx context.Context, paths ...string) ([]Copied, error) {
	if !db.postgres {
		return nil, errors.New("the target must be a postgres:// URL")
	}
	conn, err := db.pool.Conn(ctx)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	// Not a sql.Tx, which gives no way to the driver's COPY.
	if _, err := conn.ExecContext(ctx, "BEGIN"); err != nil {
		return nil, err
	}
	defer conn.ExecContext(context.WithoutCancel(ctx), "ROLLBACK") //nolint:errcheck // It does nothing after a commit.
	if err := db.lockMigrations(ctx, conn); err != nil {
		return nil, err
	}

	c := copier{to: conn}
	for _, path := range paths {
		if c.from, err = holdSQLite(ctx, path); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		defer c.from.Close() // Held until the commit.
		if err := c.copyAll(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", path, explain(err))
		}
	}
	_, err = conn.ExecContext(ctx, "COMMIT")
	return c.copied, explain(err)
}

type copier struct {
	from   *sql.DB
	to     *sql.Conn
	copied []Copied
}

// object is a table or an index.
type object struct{ kind, name, definition string }

func (c *copier) copyAll(ctx context.Context) error {
	objects, err := c.schema(ctx)
	if err != nil {
		return err
	}
	if len(objects) == 0 {
		return errors.New("it has no tables")
	}
	for _, o := range objects {
		err := c.copyObject(ctx, o)
		if pgCode(err) == pgDuplicateTable {
			return fmt.Errorf("the target already has %s; copy into an empty database, before any service has started on it", o.name)
		}
		if err != nil {
			return fmt.Errorf("%s %s: %w", o.kind, o.name, err)
		}
	}
	return nil
}

// schema lists the tables in the order of their making, which suits their
// foreign keys, and then the indexes, which are quicker to build on full tables.
func (c *copier) schema(ctx context.Context) ([]object, error) {
	rows, err := c.from.QueryContext(ctx, `SELECT type, name, sql FROM sqlite_schema
		WHERE sql IS NOT NULL AND name NOT GLOB 'sqlite_*' ORDER BY type <> 'table', rowid`)
	if err != nil {
		return nil, err
	}
	return ScanAll(rows, Fields(func(o *object) []any { return []any{&o.kind, &o.name, &o.definition} }))
}

func (c *copier) copyObject(ctx context.Context, o object) error {
	if strings.HasSuffix(o.name, versionTableSuffix) {
		return c.copyVersions(ctx, o.name)
	}
	if _, err := c.to.ExecContext(ctx, o.definition); err != nil || o.kind != "table" {
		return err
	}
	return c.copyRows(ctx, o.name)
}

// copyVersions goes through goose, whose table differs between the engines.
func (c *copier) copyVersions(ctx context.Context, table string) error {
	from, fromErr := database.NewStore(database.DialectSQLite3, table)
	to, toErr := database.NewStore(database.DialectPostgres, table)
	if err := errors.Join(fromErr, toErr); err != nil {
		return err
	}
	applied, err := from.ListMigrations(ctx, c.from) // Newest first.
	if err == nil {
		err = to.CreateVersionTable(ctx, c.to)
	}
	for i := len(applied) - 1; i >= 0 && err == nil; i-- {
		err = to.Insert(ctx, c.to, database.InsertRequest{Version: applied[i].Version})
	}
	return err
}

func (c *copier) copyRows(ctx context.Context, table string) error {
	rows, err := c.from.QueryContext(ctx, "SELECT * FROM "+quote(table))
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	values, targets := make([]any, len(columns)), make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	source := pgx.CopyFromFunc(func() ([]any, error) {
		if !rows.Next() {
			return nil, rows.Err()
		}
		return values, rows.Scan(targets...)
	})
	return c.to.Raw(func(conn any) error {
		count, err := conn.(*stdlib.Conn).Conn().CopyFrom(ctx, pgx.Identifier{table}, columns, source)
		c.copied = append(c.copied, Copied{table, count})
		return err
	})
}
