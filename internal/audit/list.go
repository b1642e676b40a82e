package audit

import (
	"context"
	"errors"
	"strconv"

	"example.com/deputy/internal/platform/sqldb"
)

const (
	defaultLimit = 50
	maxLimit     = 1000
)

// ErrCursor means that a filter's cursor is not one that [Log.List] gave.
var ErrCursor = errors.New("the cursor is not valid")

// Page is a run of records, newest first.
type Page struct {
	Records []Record
	// Next is "" on the last page.
	Next string
}

// List returns a page, which covers all that this Log had queued. A bad filter
// is a [FilterError].
func (l *Log) List(ctx context.Context, f Filter) (Page, error) {
	if err := f.Validate(); err != nil {
		return Page{}, err
	}
	if f.Limit <= 0 {
		f.Limit = defaultLimit
	}
	f.Limit = min(f.Limit, maxLimit)
	// A failure has been logged, and a log that cannot grow can still be read.
	_ = l.Flush(ctx)

	last, err := lastSeq(ctx, l.db)
	if err != nil {
		return Page{}, err
	}
	if f.Cursor != "" {
		before, err := strconv.ParseInt(f.Cursor, 10, 64)
		if err != nil || before < 1 {
			return Page{}, ErrCursor
		}
		last = min(last, before-1)
	}
	s, err := newSearch(ctx, l.db, f, newestFirst, 1, last)
	if err != nil {
		return Page{}, err
	}
	rows, err := s.next(ctx, f.Limit+1)
	page := Page{Records: make([]Record, 0, len(rows))}
	if len(rows) > f.Limit {
		rows, page.Next = rows[:f.Limit], strconv.FormatInt(rows[f.Limit-1].seq, 10)
	}
	for _, r := range rows {
		page.Records = append(page.Records, r.record())
	}
	return page, err
}

// Users returns, by id, the name of each user whom [Filter.User] would match. A
// username can pass from one person to another, so there may be several.
func (l *Log) Users(ctx context.Context, nameOrID string) (map[string]string, error) {
	_ = l.Flush(ctx) // As for List.
	keys, err := spellings(ctx, l.db, table, nameOrID, "username")
	if err != nil {
		return nil, err
	}
	users := map[string]string{}
	for _, k := range append(keys, key{column: "user_id", value: nameOrID}) {
		seek, args := k.seek()
		found, err := sqldb.Collect(ctx, l.db, sqldb.Pair, "SELECT user_id, username FROM audit_records WHERE "+seek+" GROUP BY user_id, username ORDER BY MAX(seq)", args...)
		if err != nil {
			return nil, err
		}
		for _, user := range found {
			users[user[0]] = user[1]
		}
	}
	return users, nil
}
