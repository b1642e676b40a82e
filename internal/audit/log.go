package audit

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed migrations
var migrations embed.FS

const (
	// linger is how long a noted record waits for others to share its commit,
	// and so about how much of the past a killed process takes with it.
	linger     = 50 * time.Millisecond
	retryPause = 250 * time.Millisecond
	queueLimit = 1 << 15
)

var errClosed = errors.New("the audit log is closed")

// Log writes the chain. Records are stored in the order in which Append and
// Note were called. It is safe for concurrent use, also by several replicas.
type Log struct {
	db     *sqldb.DB
	writer writer
	limit  int
	losses lossCount

	// queued and hurry wake the goroutine that stores the queue.
	queued, hurry, stopped chan struct{}

	mu sync.Mutex
	// room is signalled when the queue shrinks or the database fails.
	room  *sync.Cond
	queue []*entry
	// failure is the last write's error, until one succeeds.
	failure error
	// spilled counts the records that the next gap record must own up to.
	spilled int
	closed  bool
}

// entry is a queued record, a caller who waits for the queue up to here, or both.
type entry struct {
	row  *row
	done chan error
	// lost is the number of records that a gap record stands for.
	lost int
}

// Open prepares the log's table in db. Close the Log before db.
func Open(ctx context.Context, db *sqldb.DB, key *secret.Key) (*Log, error) {
	if err := db.Migrate(ctx, "audit", migrations); err != nil {
		return nil, err
	}
	// A lost or mistyped key is caught at the start, and not at the next audit. It is
	// not refused: one damaged record would then stop the service.
	if matches, err := EndsUnder(ctx, db, key); err != nil {
		return nil, err
	} else if !matches {
		slog.WarnContext(ctx, "the last audit record does not match secret_key; if the key was replaced, list the old one in previous_secret_keys, and run `deputy audit verify`")
	}
	l := &Log{
		db: db, writer: writer{db: db, hasher: newHasher(key)}, limit: queueLimit,
		queued: make(chan struct{}, 1), hurry: make(chan struct{}, 1), stopped: make(chan struct{}),
	}
	l.room = sync.NewCond(&l.mu)
	go l.run()
	return l, nil
}

// Append stores r, after all that was noted before it. If it returns nil, r is
// durable. Once r is queued it waits for the verdict whatever becomes of ctx.
func (l *Log) Append(ctx context.Context, r Record) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	row := newRow(r)
	if err := <-l.await(&row); err != nil {
		return fmt.Errorf("storing the audit record: %w", err)
	}
	return nil
}

// Note queues r, to be stored within moments. It waits only if records come
// faster than a working database takes them.
//
// While the database is down the queue is kept and tried again. If it fills, r
// goes to the process's log instead, and the chain later gets a gap record. Ask
// [Log.Admit] before acting, so that it does not come to that.
func (l *Log) Note(r Record) {
	row := newRow(r)
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.queue) >= l.limit && l.failure == nil && !l.closed {
		l.room.Wait()
	}
	if len(l.queue) >= l.limit || l.closed {
		l.spilled++
		spill(&row)
		return
	}
	l.queue = append(l.queue, &entry{row: &row})
	signal(l.queued)
}

// Admit returns an error if the database is down and the queue is half full.
// The other half is for the work that has already been admitted.
func (l *Log) Admit() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure != nil && len(l.queue) >= l.limit/2 {
		return fmt.Errorf("the audit log cannot be written: %w", l.failure)
	}
	return nil
}

// Flush waits until all that has been noted is durable.
func (l *Log) Flush(ctx context.Context) error {
	select {
	case err := <-l.await(nil):
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Backlog returns the number of entries that wait to be stored.
func (l *Log) Backlog() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.queue)
}

// Close stores what is queued. What cannot be stored goes to the process's log;
// see [Log.OwnUpToLosses].
func (l *Log) Close() error {
	l.mu.Lock()
	l.closed = true
	l.room.Broadcast()
	l.mu.Unlock()
	signal(l.queued)
	signal(l.hurry)
	<-l.stopped
	return l.failure
}

// await queues r, if any, and returns where the fate of the queue so far is told.
func (l *Log) await(r *row) <-chan error {
	done := make(chan error, 1)
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closed:
		done <- errClosed
	case r == nil && len(l.queue) == 0:
		done <- nil
	default:
		l.queue = append(l.queue, &entry{row: r, done: done})
		signal(l.queued)
		signal(l.hurry)
	}
	return done
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func spill(r *row) {
	slog.Error("an audit record could not be stored, and is kept only here", "record", r.record())
}

// Keep records what has already happened: durably if the log works, and
// otherwise once it works again. Until then the guard sends no write.
func (l *Log) Keep(ctx context.Context, record Record) {
	if err := l.Append(context.WithoutCancel(ctx), record); err != nil {
		slog.ErrorContext(ctx, "an audit record is queued until the log works again", "error", err)
		l.Note(record)
	}
}
