package dpop

import (
	"context"
	"errors"
	"sync"
	"time"
)

// Replays remembers which proofs have been used: it keeps key for at least ttl, and
// reports whether it was new. Of concurrent calls with one key, exactly one is told
// so. Replicas must share what it keeps.
type Replays func(ctx context.Context, key string, ttl time.Duration) (bool, error)

// maxRemembered allows some 4,000 proofs a second.
const maxRemembered = 500_000

// memory is the default Replays. When it is full it refuses new proofs, since
// forgetting a live one would let a flood clear the way for a replay.
type memory struct {
	now   func() time.Time
	limit int

	mu    sync.Mutex
	seen  map[string]bool
	queue []mark // oldest first, which with one ttl is the order of expiry
}

type mark struct {
	key   string
	until time.Time
}

func (m *memory) Add(_ context.Context, key string, ttl time.Duration) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := m.now()
	for len(m.queue) > 0 && now.After(m.queue[0].until) {
		delete(m.seen, m.queue[0].key)
		m.queue = m.queue[1:]
	}
	if m.seen[key] {
		return false, nil
	}
	if len(m.queue) >= m.limit {
		return false, errors.New("too many proofs arrived in the last two minutes")
	}
	if m.seen == nil {
		m.seen = map[string]bool{}
	}
	m.seen[key] = true
	m.queue = append(m.queue, mark{key, now.Add(ttl)})
	return true, nil
}
