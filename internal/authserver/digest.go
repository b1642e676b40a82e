package authserver

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
)

// digest is what the server keeps of a secret. Those that it stores are random,
// and configured ones are hashed only in memory, so a fast hash is enough. It is
// also PKCE's S256 (RFC 7636, section 4.2).
func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

func hashMatches(hash, secret string) bool {
	return subtle.ConstantTimeCompare([]byte(hash), []byte(digest(secret))) == 1
}
