package guard

import (
	"context"
	"fmt"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/internal/audit"
)

// Records are kept for good, and a client that retries can cause thousands of
// refusals a minute. These bound those of one user, outside a turn.
const (
	alikeRefusalsPerMinute = 10
	refusalsPerMinute      = 120
)

// note queues a record, unless it is of a refusal and the user has had too many.
// The log then says, once a minute, that it leaves some out.
func (g *Guard) note(ctx context.Context, record audit.Record) {
	refusal := record.Outcome == string(broker.Denied) || record.Outcome == string(broker.Failed)
	if !refusal || record.TurnID != "" || g.hasRoomFor(ctx, record) {
		g.cfg.Audit.Note(record)
		return
	}
	if first, err := g.cfg.Live.Add(ctx, "refusals-left-out:"+record.UserID, []byte{1}, time.Minute); first || err != nil {
		record.Reason = "This user is refused so often that not every refusal of the next minute is recorded. " + record.Reason
		g.cfg.Audit.Note(record)
	}
}

// hasRoomFor counts alike refusals first, so that a flood of one hides no other.
// If they cannot be counted, there is room.
func (g *Guard) hasRoomFor(ctx context.Context, r audit.Record) bool {
	alike := fmt.Sprintf("refusals-alike:%q %q %.128q %.128q %s %s", r.UserID, r.Agent, r.Server, r.Tool, r.Kind, r.Outcome)
	wait, _ := g.cfg.Live.Allow(ctx, alike, alikeRefusalsPerMinute, time.Minute)
	if wait == 0 {
		wait, _ = g.cfg.Live.Allow(ctx, "refusals:"+r.UserID, refusalsPerMinute, time.Minute)
	}
	return wait == 0
}
