// Package records keeps what is short-lived: sign-ins in progress, codes, replay
// marks and rate limits.
package records

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/serve"
)

// Store names a record by a kind and a secret, such as a code. KV gets the
// secret's hash and a sealed value, so whoever can read or write Redis can
// neither use a code nor make one.
type Store struct {
	KV  kv.Store
	Box *secret.Box
}

func recordKey(kind, id string) string { return "oauth:" + kind + ":" + protocol.Digest(id) }

// Put stores a record, as JSON, for ttl.
func (s *Store) Put(ctx context.Context, kind, id string, record any, ttl time.Duration) error {
	key := recordKey(kind, id)
	return s.KV.Put(ctx, key, []byte(s.Box.SealJSON(record, key)), ttl)
}

// Get reads a record and reports whether there is one.
func (s *Store) Get(ctx context.Context, kind, id string, record any) (bool, error) {
	return s.load(ctx, s.KV.Get, recordKey(kind, id), record)
}

// Take is Get for a record that works once: of many callers, one finds it.
func (s *Store) Take(ctx context.Context, kind, id string, record any) (bool, error) {
	return s.load(ctx, s.KV.Take, recordKey(kind, id), record)
}

func (s *Store) load(ctx context.Context, read func(context.Context, string) ([]byte, error), key string, record any) (bool, error) {
	sealed, err := read(ctx, key)
	if errors.Is(err, kv.ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	err = s.Box.OpenJSON(string(sealed), key, record)
	return err == nil, err
}

// Delete removes a record, if it is there.
func (s *Store) Delete(ctx context.Context, kind, id string) error {
	return s.KV.Delete(ctx, recordKey(kind, id))
}

// Mark reports whether this is the first use of id within ttl.
func (s *Store) Mark(ctx context.Context, kind, id string, ttl time.Duration) (bool, error) {
	return s.KV.Add(ctx, recordKey(kind, id), []byte{1}, ttl)
}

// Lock waits until it holds id, for at most ttl, or until ctx ends.
func (s *Store) Lock(ctx context.Context, kind, id string, ttl time.Duration) (unlock func(), err error) {
	return s.KV.Lock(ctx, recordKey(kind, id), ttl)
}

// Allow counts one event against id's allowance for a minute, and returns
// exceeded if none is left.
func (s *Store) Allow(ctx context.Context, kind, id string, perMinute int, exceeded error) error {
	wait, err := s.KV.Allow(ctx, recordKey(kind, id), perMinute, time.Minute)
	if wait > 0 {
		return exceeded
	}
	return err
}

// Limit counts a request against its address's allowance for a minute.
func (s *Store) Limit(r *http.Request, what string, perMinute int) error {
	address := net.ParseIP(serve.ClientAddr(r))
	if address.To4() == nil {
		address = address.Mask(net.CIDRMask(64, 128)) // One host often has a whole /64.
	}
	return s.Allow(r.Context(), "limit", what+" "+address.String(), perMinute,
		protocol.RateLimited.New("too many %s from this address; wait a minute", what))
}
