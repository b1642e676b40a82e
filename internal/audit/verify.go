package audit

import (
	"context"
	"fmt"

	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
)

// Fault is what is wrong with a record.
type Fault string

// The faults that [Verify] tells apart.
const (
	Changed   Fault = "changed"
	Missing   Fault = "missing"
	Reordered Fault = "reordered"
	Hidden    Fault = "hidden"
)

// BrokenError names the first record that is not as it was written.
type BrokenError struct {
	Seq   int64
	Fault Fault
	// Unmatched counts the records in a row, from Seq on, that match no key. An edit
	// to a record leaves the next one sound, and a key that is missing does not.
	Unmatched int64
	detail    string
}

func (e *BrokenError) Error() string {
	switch {
	case e.Fault == Missing:
		return fmt.Sprintf("record %d is missing%s", e.Seq, e.detail)
	case e.Unmatched > 1:
		return fmt.Sprintf("records %d to %d match no secret key that was given: they were written under another, or forged", e.Seq, e.Seq+e.Unmatched-1)
	case e.Unmatched == 1:
		return fmt.Sprintf("record %d was changed, or written under a secret key that was not given", e.Seq)
	}
	return fmt.Sprintf("record %d was %s%s", e.Seq, e.Fault, e.detail)
}

// Report describes the part of a chain that is sound.
type Report struct {
	Head Head
	// LastOldKey is the last record that was written under a previous secret
	// key, or 0. Whoever holds that key could have written it.
	LastOldKey int64
}

// Verify checks the whole chain, in constant memory, and that it passes through
// earlier, unless that is zero. A fault is a [*BrokenError]. Replicas may be
// writing meanwhile.
func Verify(ctx context.Context, db *sqldb.DB, key *secret.Key, earlier Head) (Report, error) {
	hasher := newHasher(key)
	var report Report
	var broken *BrokenError
	// unmatched is the last of an unbroken run of records that match no key.
	var unmatched Head
	for r, err := range scanAll(ctx, db, "seq") {
		if err != nil {
			return report, err
		}
		next := report.Head.Seq + 1
		keyIndex := hasher.follows(report.Head, r)
		switch {
		case keyIndex >= 0 && (broken != nil || r.seq != next):
			return report, &BrokenError{Seq: next, Fault: Reordered, detail: fmt.Sprintf(": it is now stored as record %d", r.seq)}
		case broken != nil: // Read on to see whether the record has moved, or a key is missing.
			if r.seq == unmatched.Seq+1 && hasher.follows(unmatched, r) < 0 {
				unmatched = Head{r.seq, r.hash}
				broken.Unmatched++
			}
		case keyIndex < 0 && r.seq > next:
			broken, unmatched.Seq = &BrokenError{Seq: next, Fault: Missing, detail: fmt.Sprintf(": the next is record %d", r.seq)}, -1
		case keyIndex < 0:
			broken, unmatched = &BrokenError{Seq: next, Fault: Changed, Unmatched: 1}, Head{r.seq, r.hash}
		case r.seq == earlier.Seq && r.hash != earlier.Hash:
			return report, &BrokenError{Seq: next, Fault: Changed, detail: ": it is not the earlier head, so the log was cut at or before it and written on"}
		default:
			if err := checkObjects(ctx, db, r); err != nil {
				return report, err
			}
			report.Head = Head{r.seq, r.hash}
			if keyIndex > 0 {
				report.LastOldKey = r.seq
			}
		}
	}

	if broken != nil {
		return report, broken
	}
	if report.Head.Seq < earlier.Seq {
		return report, &BrokenError{Seq: report.Head.Seq + 1, Fault: Missing, detail: fmt.Sprintf(": the log ends before the earlier head, record %d", earlier.Seq)}
	}
	// A damaged index would hide sound records from a filtered list.
	return report, db.CheckIndexes(ctx, "audit_records")
}

// checkObjects sees that the filter about finds r. The hash does not cover that index.
func checkObjects(ctx context.Context, db *sqldb.DB, r *row) error {
	for _, object := range r.about().values() {
		var found int
		if err := db.QueryRow(ctx, "SELECT COUNT(*) FROM audit_objects WHERE object = ? AND seq = ?", object, r.seq).Scan(&found); err != nil {
			return err
		}
		if found == 0 {
			return &BrokenError{Seq: r.seq, Fault: Hidden, detail: ": its row in audit_objects is gone, so the filter about would miss it"}
		}
	}
	return nil
}

// EndsUnder reports whether the last record, if any, was written under key.
func EndsUnder(ctx context.Context, db *sqldb.DB, key *secret.Key) (bool, error) {
	var last *row
	var before Head
	for r, err := range scanAll(ctx, db, "seq DESC LIMIT 2") {
		switch {
		case err != nil:
			return false, err
		case last == nil:
			last = r
		default:
			before = Head{r.seq, r.hash}
		}
	}
	return last == nil || newHasher(key).follows(before, last) >= 0, nil
}
