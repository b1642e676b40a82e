package turns

import (
	"strings"
	"sync"
	"time"

	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/tick"
	"example.com/deputy/orchestrator"
)

// feed is the log of a turn that runs in this process. Each reader keeps its
// own place in it, so the writer never waits and nobody misses an entry.
//
// Readers get an entry at once, unless it may wait and closely follows another.
// Those are gathered until the next tick, or until one comes that may not.
type feed struct {
	mu     sync.Mutex
	log    turnlog.Log
	closed bool
	// grown is made for the readers who wait, and closed to wake them.
	grown chan struct{}

	// flowing is the type of the pieces that are coming, once they have had a word.
	flowing string
	shownAt time.Time
	// gatheredFrom is the id of the first entry that waits for timer, or 0.
	gatheredFrom int64
	timer        *time.Timer
}

func (f *feed) add(id int64, began time.Time, event orchestrator.Event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.log.Add(id, began, event)
	switch {
	case !f.mayWait(event):
		f.show()
	case f.gatheredFrom != 0:
	case time.Since(f.shownAt) >= tick.Every:
		f.show()
	default:
		f.gatherFrom(id)
	}
}

// mayWait holds for a piece after the first word, and for the steps between a
// turn's start and its model's reply, which come in a burst.
func (f *feed) mayWait(event orchestrator.Event) bool {
	if event.Type() == f.flowing {
		return true
	}
	f.flowing = ""
	switch event.(type) {
	case orchestrator.Routed, orchestrator.Token:
		return true
	}
	if text, _ := turnlog.PieceText(event); strings.TrimSpace(text) != "" {
		f.flowing = event.Type()
	}
	return false
}

func (f *feed) gatherFrom(id int64) {
	if f.gatheredFrom = id; f.timer == nil {
		f.timer = time.AfterFunc(tick.Until(0), f.flush)
	} else {
		f.timer.Reset(tick.Until(0))
	}
}

// flush shows the entries that are being gathered.
func (f *feed) flush() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.gatheredFrom != 0 {
		f.show()
	}
}

// close adds the last entries.
func (f *feed) close(closing turnlog.Log) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.log, f.closed = append(f.log, closing...), true
	f.show()
}

func (f *feed) show() {
	if f.gatheredFrom != 0 {
		f.timer.Stop()
	}
	f.gatheredFrom, f.shownAt = 0, time.Now()
	if f.grown != nil {
		close(f.grown)
		f.grown = nil
	}
}

// read returns the entries after an id. If none is due and more may come, it
// returns a channel that is closed when they do.
func (f *feed) read(after int64) (turnlog.Log, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	due := f.log.LastID()
	if f.gatheredFrom != 0 {
		due = f.gatheredFrom - 1
	}
	if after < due || f.closed {
		return f.log.After(after), nil
	}
	if f.grown == nil {
		f.grown = make(chan struct{})
	}
	return nil, f.grown
}

// all returns the entries so far.
func (f *feed) all() turnlog.Log {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.After(0)
}
