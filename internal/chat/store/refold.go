package store

import (
	"context"
	"database/sql"

	"github.com/pressly/goose/v3"

	"example.com/deputy/internal/platform/sqldb"
)

// refold is migration 3. The first release left accents in the searched
// columns, and SQL alone cannot take them out.
func refold() *goose.Migration {
	return goose.NewGoMigration(3, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		if err := refoldColumn(ctx, tx, "conversations", "folded_title"); err != nil {
			return err
		}
		return refoldColumn(ctx, tx, "turns", "folded_text")
	}}, nil)
}

func refoldColumn(ctx context.Context, tx *sql.Tx, table, column string) error {
	type row struct{ id, text string }
	scan := sqldb.Fields(func(r *row) []any { return []any{&r.id, &r.text} })
	for after := ""; ; {
		rows, err := tx.QueryContext(ctx, `SELECT id, `+column+` FROM `+table+` WHERE id > $1 ORDER BY id LIMIT 200`, after)
		if err != nil {
			return err
		}
		batch, err := sqldb.ScanAll(rows, scan)
		if err != nil || len(batch) == 0 {
			return err
		}
		for _, r := range batch {
			if folded := sqldb.Fold(r.text); folded != r.text {
				if _, err := tx.ExecContext(ctx, `UPDATE `+table+` SET `+column+` = $1 WHERE id = $2`, folded, r.id); err != nil {
					return err
				}
			}
			after = r.id
		}
	}
}
