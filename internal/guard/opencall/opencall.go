// Package opencall lets a turn pause in the middle of a call. Before 2026-07-28
// a server asks its questions within the open request, so the call stays on the
// replica that sent it. The answer may come to any replica, and the two meet in
// the store that all share.
package opencall

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/orchestrator"
)

const (
	// poll is how often each side looks for the other's word.
	poll = 200 * time.Millisecond
	// A call whose replica has been silent for pulseLife is lost.
	pulse, pulseLife = 2 * time.Second, 10 * time.Second
	// keyLife only clears up after a crash.
	keyLife = 24 * time.Hour
)

// Relay is safe for concurrent use.
type Relay struct {
	live kv.Store
	box  *secret.Box
	held atomic.Int32
}

// New returns a relay, which seals the answers and results that it puts in live.
func New(live kv.Store, key *secret.Key) *Relay {
	return &Relay{live: live, box: key.Box("open calls")}
}

// A turn's key names the question that it waits on, and then holds the answer. A
// call lives only while its turn's key names one of its questions.
func turnKey(turnID string) string       { return "open-call-of:" + turnID }
func pulseKey(requestID string) string   { return "open-call-pulse:" + callOf(requestID) }
func outcomeKey(requestID string) string { return "open-call-outcome:" + requestID }

func callOf(requestID string) string {
	call, _, _ := strings.Cut(requestID, ".")
	return call
}

// Keep keeps the call open that asked request, once the run that made it is over.
func Keep(ctx context.Context, live kv.Store, turnID string, request orchestrator.InputRequest) error {
	return live.Put(ctx, turnKey(turnID), []byte(request.RequestID), keyLife)
}

// Release cancels a turn's open call, if it has one.
func Release(ctx context.Context, live kv.Store, turnID string) error {
	return live.Delete(ctx, turnKey(turnID))
}

// Answer gives an open call its answer, and waits for its result or its next
// question. It reports false if neither will be known.
func (r *Relay) Answer(ctx context.Context, turnID string, answer orchestrator.InputResponse) (result orchestrator.Result, known bool) {
	id := answer.RequestID
	if r.live.Put(ctx, turnKey(turnID), []byte(id+" "+r.seal(answer, id)), keyLife) != nil {
		return result, false
	}
	for {
		_, lost := r.live.Get(ctx, pulseKey(id)) // First, since a call leaves its outcome and then ends.
		if sealed, err := r.live.Take(ctx, outcomeKey(id)); err == nil {
			return result, r.open(string(sealed), id, &result) == nil
		} else if errors.Is(err, kv.ErrNotFound) && errors.Is(lost, kv.ErrNotFound) || parallel.Sleep(ctx, poll/4) != nil {
			return result, false
		}
	}
}

// seal uses gob, which keeps raw JSON that is absent apart from a null.
func (r *Relay) seal(value any, requestID string) string {
	var plain bytes.Buffer
	_ = gob.NewEncoder(&plain).Encode(value) // It is a plain struct.
	return r.box.Seal(plain.Bytes(), requestID)
}

func (r *Relay) open(sealed, requestID string, into any) error {
	plain, err := r.box.Open(sealed, requestID)
	if err != nil {
		return err
	}
	return gob.NewDecoder(bytes.NewReader(plain)).Decode(into)
}
