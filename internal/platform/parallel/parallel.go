// Package parallel runs a request's steps side by side, and jobs beside requests.
package parallel

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"golang.org/x/sync/errgroup"
)

// All is the limit that lets every item run at once.
const All = -1

// Each calls do for each item, limit at a time, and returns when all have
// returned. A panic comes back on the caller's goroutine, where it can fail one
// request and not the whole process.
func Each[T any](items []T, limit int, do func(i int, item T)) {
	if len(items) == 1 { // The usual case, which needs no goroutine.
		do(0, items[0])
		return
	}
	var group errgroup.Group
	group.SetLimit(limit)
	for i, item := range items {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("%v\n%s", cause, debug.Stack())
				}
			}()
			do(i, item)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		panic(err)
	}
}

// Repeat runs job now and every period, until ctx ends. Of a row of failures it
// logs the first.
func Repeat(ctx context.Context, period time.Duration, logger *slog.Logger, name string, job func(context.Context) error) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for failing := false; ; {
		err := job(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			logger.Error(name, "error", err)
		}
		failing = err != nil
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// Sleep waits for d, or returns the error of ctx if that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
