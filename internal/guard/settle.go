package guard

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"time"

	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/orchestrator"
)

// unsettledLife is how long the end of a call may take to be seen.
const unsettledLife = 7 * 24 * time.Hour

func unsettledKey(callID string) string { return "unsettled-call:" + callID }

// keepUnsettled keeps the record of an agent's call whose end a later request may see.
func (g *Guard) keepUnsettled(ctx context.Context, callID string, record audit.Record) {
	status := orchestrator.CallStatus(record.Outcome)
	if record.TurnID != "" || callID == "" || status != CallPending && status != orchestrator.CallUnknown {
		return
	}
	if err := g.cfg.Live.Put(context.WithoutCancel(ctx), unsettledKey(callID), rawjson.Of(record), unsettledLife); err != nil {
		slog.ErrorContext(ctx, "the end of a call will not be audited", "call_id", record.CallID, "error", err)
	}
}

// Settle records how a call ended that was left pending or unknown. It may be
// told many times, on any replica, and records each outcome once.
func (g *Guard) Settle(ctx context.Context, callID string, result orchestrator.Result) {
	ctx = context.WithoutCancel(ctx)
	encoded, err := g.claimUnsettled(ctx, unsettledKey(callID), result.Status)
	var record audit.Record
	if err == nil {
		err = json.Unmarshal(encoded, &record)
	}
	if err != nil {
		if !errors.Is(err, kv.ErrNotFound) {
			slog.ErrorContext(ctx, "the end of a call was not audited", "call_id", callID, "error", err)
		}
		return
	}
	record.Outcome, record.Reason = string(result.Status), auditReason(orchestrator.Tool{}, result)
	g.cfg.Audit.Keep(ctx, record)
}

// claimUnsettled leaves the record in place after an outcome that is not the
// last word: a task that has "completed" may yet turn out to hold an error.
func (g *Guard) claimUnsettled(ctx context.Context, key string, status orchestrator.CallStatus) ([]byte, error) {
	if status != orchestrator.CallOK && status != CallPending {
		return g.cfg.Live.Take(ctx, key)
	}
	encoded, err := g.cfg.Live.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	first, err := g.cfg.Live.Add(ctx, key+":"+string(status), []byte{1}, unsettledLife)
	if err == nil && !first {
		err = kv.ErrNotFound
	}
	return encoded, err
}
