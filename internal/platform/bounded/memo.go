package bounded

import (
	"bytes"
	"sync"
)

// Memo remembers what costly functions made of some bytes. A result is found again
// only by the very same bytes and K, so it cannot be stale, nor anybody else's, as
// long as it depends on nothing more. It is safe for concurrent use.
type Memo[K comparable, V any] struct {
	// MaxBytes bounds the inputs that are kept. Past it, all is forgotten.
	MaxBytes int

	mu      sync.RWMutex
	results map[memoKey[K]]V
	size    int
}

type memoKey[K comparable] struct {
	key   K
	input string
}

// entryBytes is about what a small result takes, so that short inputs count too.
const entryBytes = 256

// Get returns what compute makes of input. compute is given a copy, which its
// result may keep.
func (m *Memo[K, V]) Get(key K, input []byte, compute func(input []byte) V) V {
	m.mu.RLock()
	result, known := m.results[memoKey[K]{key, string(input)}]
	m.mu.RUnlock()
	if known {
		return result
	}

	result = compute(bytes.Clone(input))
	if size := len(input) + entryBytes; size <= m.MaxBytes {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.size += size; m.results == nil || m.size > m.MaxBytes {
			m.results, m.size = map[memoKey[K]]V{}, size
		}
		m.results[memoKey[K]{key, string(input)}] = result
	}
	return result
}
