package turns

import (
	"sort"
	"sync"

	"example.com/deputy/internal/turnlog"
)

// feed is the log of a turn that runs in this process. Each reader keeps its
// own place in it, so the writer never waits and nobody misses an entry.
type feed struct {
	mu      sync.Mutex
	entries []turnlog.Entry
	closed  bool
	// grown is made for the readers who wait, and closed to wake them.
	grown chan struct{}
}

func (f *feed) append(entry turnlog.Entry) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.entries = append(f.entries, entry)
	f.wake()
}

// close adds the last entries.
func (f *feed) close(entries []turnlog.Entry) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.entries, f.closed = append(f.entries, entries...), true
	f.wake()
}

func (f *feed) wake() {
	if f.grown != nil {
		close(f.grown)
		f.grown = nil
	}
}

// read returns the entries after an id. If there are none and more may come,
// it returns a channel that is closed when they do.
func (f *feed) read(after int64) ([]turnlog.Entry, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if entries := entriesAfter(f.entries, after); len(entries) > 0 || f.closed {
		return entries, nil
	}
	if f.grown == nil {
		f.grown = make(chan struct{})
	}
	return nil, f.grown
}

// all returns the entries so far.
func (f *feed) all() []turnlog.Entry {
	f.mu.Lock()
	defer f.mu.Unlock()
	return entriesAfter(f.entries, 0)
}

// entriesAfter returns a slice that is safe to append to.
func entriesAfter(entries []turnlog.Entry, id int64) []turnlog.Entry {
	first := sort.Search(len(entries), func(i int) bool { return entries[i].ID > id })
	return entries[first:len(entries):len(entries)]
}
