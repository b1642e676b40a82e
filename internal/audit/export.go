package audit

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"time"

	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/sqldb"
)

const (
	exportPage = 500
	// pollEvery is how often a feed looks for new records.
	pollEvery = 200 * time.Millisecond
)

// Export writes a filter's records, oldest first, each once. It reads a page at
// a time, so a slow reader keeps no transaction open.
type Export struct {
	Filter Filter
	// After leaves out the records up to that seq.
	After int64
	// CSV writes a table that is safe to open in a spreadsheet, in place of JSON Lines.
	CSV bool
	// Follow waits for more records, and for a database that is down, until the
	// context ends.
	Follow bool
}

// Export runs e on the log, with all that this Log had queued.
func (l *Log) Export(ctx context.Context, e Export, w io.Writer) error {
	_ = l.Flush(ctx) // As for List.
	return e.Run(ctx, l.db, w)
}

// Run writes to w, in whole lines, so that a kill leaves no part of one.
func (e Export) Run(ctx context.Context, db *sqldb.DB, w io.Writer) error {
	if err := e.Filter.Validate(); err != nil {
		return err
	}
	f := feed{Export: e, db: db, out: bufio.NewWriter(w)}
	if e.CSV {
		f.write(csvLine(csvHeader))
	}
	for failing := false; ; {
		err := f.catchUp(ctx)
		if err := f.out.Flush(); err != nil {
			return err
		}
		switch {
		case !e.Follow || f.shrunk:
			return err
		case ctx.Err() != nil:
			return nil
		case err != nil && !failing:
			slog.WarnContext(ctx, "the audit log cannot be read; the feed goes on when it can", "after", f.After, "error", err)
		}
		failing = err != nil
		_ = parallel.Sleep(ctx, pollEvery) // The next round sees that ctx has ended.
	}
}

// feed is a running [Export], whose After moves past what has been written.
type feed struct {
	Export
	db  *sqldb.DB
	out *bufio.Writer
	// shrunk says that the log ends before After, which no wait can mend: the
	// records that come to have those numbers would be skipped.
	shrunk bool
}

func (f *feed) catchUp(ctx context.Context) error {
	last, err := lastSeq(ctx, f.db)
	if err != nil || last == f.After {
		return err
	}
	if f.shrunk = last < f.After; f.shrunk {
		return fmt.Errorf("the log ends at record %d, before record %d: it was cut or restored from a backup, or this is another database", last, f.After)
	}
	s, err := newSearch(ctx, f.db, f.Filter, oldestFirst, f.After+1, last)
	if err != nil {
		return err
	}
	for {
		rows, err := s.next(ctx, exportPage)
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			f.After = last
			return nil
		}
		for _, r := range rows {
			line, err := f.line(r)
			if err != nil {
				return fmt.Errorf("record %d: %w", r.seq, err)
			}
			f.write(line)
			f.After = r.seq
		}
		if err := f.out.Flush(); err != nil {
			return err
		}
	}
}

func (f *feed) line(r *row) ([]byte, error) {
	if f.CSV {
		return csvLine(r.cells()), nil
	}
	line, err := json.Marshal(r.record())
	return append(line, '\n'), err
}

// write leaves its error with out, for the next Flush.
func (f *feed) write(line []byte) {
	if len(line) > f.out.Available() {
		_ = f.out.Flush()
	}
	_, _ = f.out.Write(line) // One that is larger than the buffer goes straight out.
}
