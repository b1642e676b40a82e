package leaver

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sqldb"
)

// Export writes one JSON object, with a list for each table and one for the
// audit log. It holds a turn or an attachment at a time, and no credential.
func (u *User) Export(ctx context.Context, w io.Writer) error {
	if err := u.record(ctx, "exported", u.in.Operator+" exported the user's data."); err != nil {
		return err
	}
	out := &document{Writer: bufio.NewWriter(w)}
	fmt.Fprintf(out, `{"user": %s`, rawjson.Of(map[string]string{"id": u.ID, "username": u.Username}))
	for _, t := range tables {
		out.begin(t.name)
		for _, id := range u.ids() {
			if err := t.export(ctx, u.in.DB, id, out); err != nil {
				return fmt.Errorf("the export is not whole: %s: %w", t.name, err)
			}
		}
		out.end()
	}
	out.begin("audit_records")
	if err := u.in.Audit.Export(ctx, audit.Export{Filter: audit.Filter{UserID: u.ID, FormerIDs: u.formerIDs}}, items{out}); err != nil {
		return fmt.Errorf("the export is not whole: %w", err)
	}
	out.end()
	fmt.Fprintln(out, "}")
	return out.Flush()
}

func (t table) export(ctx context.Context, db *sqldb.DB, userID string, out *document) error {
	rest := " FROM " + t.name + " WHERE " + t.theirs + " ORDER BY " + cmp.Or(t.order, "1")
	if t.key == "" {
		return t.exportRows(ctx, db, out, "SELECT *"+rest, userID)
	}
	keys, err := sqldb.Collect(ctx, db, sqldb.Value[string], "SELECT "+t.key+rest, userID)
	for _, key := range keys {
		if err := t.exportRows(ctx, db, out, "SELECT * FROM "+t.name+" WHERE "+t.key+" = ?", key); err != nil {
			return err
		}
	}
	return err
}

// exportRows reads before it writes, so a slow reader holds no snapshot.
func (t table) exportRows(ctx context.Context, db *sqldb.DB, out *document, query, arg string) error {
	rows, err := db.Query(ctx, query, arg)
	if err != nil {
		return err
	}
	columns, _ := rows.Columns() // It fails only once they are closed.
	encoded, err := sqldb.ScanAll(rows, func(row sqldb.Scanner) ([]byte, error) {
		values, targets := make([]any, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		if err := row.Scan(targets...); err != nil {
			return nil, err
		}
		object := map[string]any{}
		for i, column := range columns {
			if !slices.Contains(t.omit, column) {
				object[column] = readable(column, values[i])
			}
		}
		return json.Marshal(object)
	})
	for _, item := range encoded {
		out.add(item)
	}
	return err
}

// readable spells out what the tables keep packed: times, and a turn's events.
func readable(column string, value any) any {
	isTime := strings.HasSuffix(column, "_at") || strings.HasSuffix(column, "_seen") || column == "day"
	if milliseconds, ok := value.(int64); ok && isTime {
		if milliseconds <= 1 { // Never, or expired by a block.
			return nil
		}
		return time.UnixMilli(milliseconds).UTC()
	}
	if packed, ok := value.(string); ok && column == "log" {
		log, err := turnlog.Packed(packed).Unpack()
		if err != nil {
			return packed
		}
		var events []json.RawMessage
		for _, entry := range log.Joined() {
			events = append(events, entry.JSON)
		}
		return events
	}
	return value
}

// document writes the lists of a JSON object, an item a line. Its errors wait
// for Flush.
type document struct {
	*bufio.Writer
	separator string
}

func (d *document) begin(name string) {
	fmt.Fprintf(d, ",\n%q: [", name)
	d.separator = "\n"
}

func (d *document) add(item []byte) {
	fmt.Fprintf(d, "%s  %s", d.separator, item)
	d.separator = ",\n"
}

func (d *document) end() { fmt.Fprint(d, "]") }

// items adds the JSON Lines of an [audit.Export], which writes only whole ones.
type items struct{ *document }

func (w items) Write(lines []byte) (int, error) {
	for line := range bytes.Lines(lines) {
		w.add(bytes.TrimSpace(line))
	}
	return len(lines), w.Flush()
}
