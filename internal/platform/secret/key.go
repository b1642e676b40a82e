// Package secret turns an installation's one secret key into a separate key
// for each purpose, and encrypts what is stored.
package secret

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"

	"example.com/deputy/identity"
)

// ErrUnreadable is returned for a sealed value that no key opens.
var ErrUnreadable = errors.New("the value was sealed with another secret key, or has been changed")

// Key is the secret key, with those that it has replaced. New values use the
// current key; the previous ones only read. It is safe for concurrent use.
type Key struct {
	// secrets is a func so that no way of printing a Key can show them.
	secrets func() []identity.Secret
}

// New returns a Key made of the given secrets. Services use [Load].
func New(current identity.Secret, previous ...identity.Secret) *Key {
	all := []identity.Secret{current}
	for _, p := range previous {
		if text := strings.TrimSpace(p.Reveal()); text != "" { // An unset variable gives "".
			all = append(all, identity.Secret(text))
		}
	}
	return &Key{func() []identity.Secret { return all }}
}

// Derive returns 32 bytes for purpose from each secret, the current one first
// (HKDF, RFC 5869).
func (k *Key) Derive(purpose string) [][]byte {
	var keys [][]byte
	for _, s := range k.secrets() {
		keys = append(keys, must(hkdf.Key(sha256.New, []byte(s.Reveal()), nil, "deputy "+purpose, 32)))
	}
	return keys
}

// Box encrypts values of one kind, with AES-256-GCM.
type Box struct {
	ciphers []cipher.AEAD
}

// Box returns the box for purpose, such as "sessions". Keep it: it is safe for
// concurrent use, and making one derives keys.
func (k *Key) Box(purpose string) *Box {
	var box Box
	for _, key := range k.Derive("box " + purpose) {
		box.ciphers = append(box.ciphers, must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(key)))))
	}
	return &box
}

// Seal encrypts plain as text that fits a TEXT column, a cookie or a URL. It
// opens only with the same owner, such as its row's id, so that one sealed
// value cannot be passed off as another.
func (b *Box) Seal(plain []byte, owner string) string {
	return base64.RawURLEncoding.EncodeToString(b.ciphers[0].Seal(nil, nil, plain, []byte(owner)))
}

// SealJSON is Seal for a value's JSON. One that has none will not open.
func (b *Box) SealJSON(value any, owner string) string {
	plain, _ := json.Marshal(value)
	return b.Seal(plain, owner)
}

// OpenJSON undoes SealJSON.
func (b *Box) OpenJSON(sealed, owner string, into any) error {
	plain, err := b.Open(sealed, owner)
	return cmp.Or(err, json.Unmarshal(plain, into))
}

// Open undoes Seal, or returns [ErrUnreadable].
func (b *Box) Open(sealed, owner string) ([]byte, error) {
	plain, _, err := b.OpenStale(sealed, owner)
	return plain, err
}

// OpenStale is Open, and also reports whether the value needed a previous key.
// Seal such a value again, so that the previous key can be retired.
func (b *Box) OpenStale(sealed, owner string) (plain []byte, stale bool, err error) {
	raw, err := base64.RawURLEncoding.Strict().DecodeString(sealed)
	if err != nil {
		return nil, false, ErrUnreadable
	}
	for i, c := range b.ciphers {
		if plain, err := c.Open(nil, nil, raw, []byte(owner)); err == nil {
			return plain, i > 0, nil
		}
	}
	return nil, false, ErrUnreadable
}

// must is for calls that fail only on a wrong size, where the size is fixed.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
