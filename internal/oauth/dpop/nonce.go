package dpop

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"time"
)

// noncePeriod is how often the nonce changes.
const noncePeriod = 2 * time.Minute

// Nonce returns the value for the DPoP-Nonce header (sections 8 and 9). It is a
// keyed hash of the time, so replicas agree on it without storing anything.
// Sending it with every reply spares a busy client the extra round trip.
func (c *Checker) Nonce() string { return c.nonceAt(c.cfg.Now()) }

// recent also takes the nonce before, for a request in flight, and the one
// after, from a replica whose clock is ahead.
func (c *Checker) recent(nonce string) bool {
	now := c.cfg.Now()
	for _, shift := range []time.Duration{0, -noncePeriod, noncePeriod} {
		if hmac.Equal([]byte(nonce), []byte(c.nonceAt(now.Add(shift)))) {
			return true
		}
	}
	return false
}

func (c *Checker) nonceAt(t time.Time) string {
	mac := hmac.New(sha256.New, c.cfg.NonceKey)
	mac.Write(binary.BigEndian.AppendUint64([]byte("dpop nonce"), uint64(t.Truncate(noncePeriod).Unix())))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:18])
}
