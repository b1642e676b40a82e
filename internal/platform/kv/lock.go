package kv

import (
	"context"
	"crypto/rand"
	"time"

	"example.com/deputy/internal/platform/parallel"
)

// locker is what a lock needs of a store.
type locker interface {
	Add(ctx context.Context, key string, value []byte, ttl time.Duration) (bool, error)
	// deleteIf removes key only while it holds value.
	deleteIf(ctx context.Context, key string, value []byte)
}

func lock(ctx context.Context, store locker, key string, ttl time.Duration) (func(), error) {
	key = "lock:" + key
	// A holder whose lock has lapsed must not release its successor's.
	holder := []byte(rand.Text())
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		held, err := store.Add(ctx, key, holder, ttl)
		if err != nil {
			return nil, err
		}
		if held {
			return func() { store.deleteIf(context.WithoutCancel(ctx), key, holder) }, nil
		}
		if err := parallel.Sleep(ctx, pause); err != nil {
			return nil, err
		}
	}
}
