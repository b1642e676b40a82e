// Package buffers lends the memory in which a message of unknown size is put
// together, so that it need not grow step by step each time.
package buffers

import (
	"bytes"
	"sync"
)

// maxKept keeps one huge message from holding on to its memory.
const maxKept = 1 << 20

var pool = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Get returns an empty buffer.
func Get() *bytes.Buffer { return pool.Get().(*bytes.Buffer) }

// Put takes a buffer back. Nothing may use its bytes afterwards.
func Put(buffer *bytes.Buffer) {
	if buffer.Cap() <= maxKept {
		buffer.Reset()
		pool.Put(buffer)
	}
}
