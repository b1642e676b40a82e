package audit

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"example.com/deputy/internal/platform/sqldb"
)

// rowsPerInsert saves round trips to PostgreSQL. With it there are only two
// INSERT statements to prepare: for this many rows, and for one.
const rowsPerInsert = 16

var (
	values     = "(?" + strings.Repeat(", ?", strings.Count(columns, ",")) + ")"
	insertOne  = "audit_records (" + columns + ") VALUES " + values
	insertMany = insertOne + strings.Repeat(", "+values, rowsPerInsert-1)
)

// writer adds rows to the chain. It is not safe for concurrent use.
type writer struct {
	db     *sqldb.DB
	hasher *hasher
	args   []any
}

func (w *writer) store(batch []*entry) error {
	var linked []row
	var from []*row
	err := w.db.Write(context.Background(), func(tx *sqldb.Tx) error {
		// The head is read under the lock each time: another replica may have moved it.
		tx.Lock("audit chain")
		head, err := readHead(tx)
		if err != nil {
			return err
		}
		if from, err = unstored(tx, batch); err != nil {
			return err
		}
		rows := make([]row, len(from))
		for i, r := range from {
			rows[i] = *r
			head = w.hasher.link(head, &rows[i])
		}
		w.insert(tx, rows)
		indexObjects(tx, rows)
		linked = rows
		return nil
	})
	for i := range linked {
		*from[i] = linked[i] // Marks the row as one whose commit was tried.
	}
	return err
}

func readHead(tx *sqldb.Tx) (head Head, err error) {
	err = tx.QueryRow("SELECT seq, hash FROM audit_records ORDER BY seq DESC LIMIT 1").Scan(&head.Seq, &head.Hash)
	if errors.Is(err, sql.ErrNoRows) {
		return Head{}, nil
	}
	return head, err
}

// unstored returns the batch's rows, less those that are in the chain already:
// a commit can succeed although the connection breaks before it says so.
func unstored(tx *sqldb.Tx, batch []*entry) ([]*row, error) {
	rows := make([]*row, 0, len(batch))
	for _, e := range batch {
		if e.row == nil {
			continue
		}
		stored := 0
		if e.row.hash != "" {
			const query = "SELECT COUNT(*) FROM audit_records WHERE seq = ? AND hash = ?"
			if err := tx.QueryRow(query, e.row.seq, e.row.hash).Scan(&stored); err != nil {
				return nil, err
			}
		}
		if stored == 0 {
			rows = append(rows, e.row)
		}
	}
	return rows, nil
}

func (w *writer) insert(tx *sqldb.Tx, rows []row) {
	for len(rows) > 0 {
		statement, count := insertOne, 1
		if len(rows) >= rowsPerInsert {
			statement, count = insertMany, rowsPerInsert
		}
		w.args = w.args[:0]
		for i := range count {
			r := &rows[i]
			w.args = append(w.args, r.seq, r.at)
			for _, text := range r.texts() {
				w.args = append(w.args, *text)
			}
		}
		_ = tx.InsertInto(statement, w.args...) // The Write reports a failure.
		rows = rows[count:]
	}
}

func indexObjects(tx *sqldb.Tx, rows []row) {
	for i := range rows {
		for _, object := range rows[i].about().values() {
			tx.Do("INSERT INTO audit_objects (object, seq) VALUES (?, ?) ON CONFLICT DO NOTHING", object, rows[i].seq)
		}
	}
}
