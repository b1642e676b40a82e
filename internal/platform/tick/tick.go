// Package tick is the beat to which streams gather their words. All streams keep
// the same one, so that a process wakes once for all of them.
package tick

import "time"

// Every is the time between ticks. To wake up and use a socket costs far more
// than all else about a word, and nobody reads fast enough to tell.
const Every = 50 * time.Millisecond

// Until returns the time until it is next lead before a tick.
func Until(lead time.Duration) time.Duration {
	return Every - time.Duration(time.Now().Add(lead).UnixNano())%Every
}
