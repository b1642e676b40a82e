package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"hash/fnv"
)

// querier is a [sql.Conn] or a [sql.Tx].
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// Tx is the transaction of one [DB.Write], good until its func returns.
//
// After one statement fails, all later ones do, and so does the Write. That is
// PostgreSQL's rule; SQLite is held to it so that code which works on one works
// on the other. To carry on past a duplicate, use ON CONFLICT DO NOTHING.
type Tx struct {
	db   *DB
	ctx  context.Context
	conn querier
	err  error
}

func (tx *Tx) run(fn func(*Tx) error) error {
	if err := fn(tx); err != nil {
		return err
	}
	return tx.err
}

// Exec runs a statement and returns the number of rows that it changed.
func (tx *Tx) Exec(query string, args ...any) (int64, error) {
	if tx.err != nil {
		return 0, tx.err
	}
	result, err := tx.conn.ExecContext(tx.ctx, tx.db.spell(query), cleaned(args)...)
	if err != nil {
		tx.err = err
		return 0, err
	}
	return result.RowsAffected()
}

// InsertInto is Exec for a statement of many rows, given from its table's name on.
// SQLite would copy each page that it touches to a temporary file, so as to undo
// that one statement. There is no need: its failure undoes the whole Write.
func (tx *Tx) InsertInto(rest string, args ...any) error {
	verb := "INSERT OR FAIL INTO "
	if tx.db.postgres {
		verb = "INSERT INTO "
	}
	_, err := tx.Exec(verb+rest, args...)
	return err
}

// Do is Exec for a caller that leaves a failure to the next statement, or to the Write.
func (tx *Tx) Do(query string, args ...any) { _, _ = tx.Exec(query, args...) }

// QueryRow runs a query for one row. Finding none does not fail the transaction.
func (tx *Tx) QueryRow(query string, args ...any) Row {
	if tx.err != nil {
		return Row{tx: tx}
	}
	return Row{tx: tx, row: tx.conn.QueryRowContext(tx.ctx, tx.db.spell(query), cleaned(args)...)}
}

// Lock waits until no other transaction, on any replica, holds name, and holds
// it to the end of this one. Take it before reading what a write depends on.
func (tx *Tx) Lock(name string) {
	if tx.db.postgres { // SQLite's write lock covers the whole file.
		id := fnv.New64a()
		id.Write([]byte("deputy " + name))
		tx.Do("SELECT pg_advisory_xact_lock(?)", int64(id.Sum64()))
	}
}

// Row is the result of a QueryRow.
type Row struct {
	row *sql.Row
	tx  *Tx
}

// Scan copies the row's columns to dest, or returns [sql.ErrNoRows].
func (r Row) Scan(dest ...any) error {
	if r.row == nil {
		return r.tx.err
	}
	err := r.row.Scan(dest...)
	if r.tx != nil && !errors.Is(err, sql.ErrNoRows) {
		r.tx.err = err
	}
	return explain(err)
}

// Gather is [Collect] in a transaction. Like [Tx.Do], it leaves a failure to the Write.
func Gather[T any](tx *Tx, scan func(Scanner) (T, error), query string, args ...any) (all []T) {
	if tx.err != nil {
		return nil
	}
	var rows *sql.Rows
	if rows, tx.err = tx.conn.QueryContext(tx.ctx, tx.db.spell(query), cleaned(args)...); tx.err == nil {
		all, tx.err = ScanAll(rows, scan)
	}
	return all
}
