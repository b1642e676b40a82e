// Package leaver is what an operator does when someone leaves: block them, export
// what is stored about them, and erase it. It works on the database alone, so
// any number of replicas may be running, or none.
package leaver

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"example.com/deputy/internal/agents"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/formerids"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/sqldb"
)

// Stores are the chat API's.
type Stores struct {
	DB    *sqldb.DB
	Audit *audit.Log
	Live  kv.Store
	// Issuer is the provider's, with which a user's id starts.
	Issuer string
	// Operator is whom the audit log names, as the start of a sentence.
	Operator string
}

// User is one person's data in the [Stores].
type User struct {
	agents.Owner
	// Unknown is set for an id that Deputy has never met.
	Unknown bool

	in        Stores
	registry  *agents.Registry
	formerIDs []string
}

// ErrUnknown is a name that no user of the installation has had.
var ErrUnknown = errors.New("no user has had that name or id")

// Find returns the user with a username, subject or id. A name that several have
// had is an [*agents.AmbiguousError].
func (in Stores) Find(ctx context.Context, name string) (*User, error) {
	former, err := formerids.Open(ctx, in.DB)
	if err != nil {
		return nil, err
	}
	u := &User{in: in}
	if u.registry, err = agents.Open(ctx, in.DB, in.Audit, in.Live); err != nil {
		return nil, err
	}
	u.registry.CurrentID = former.Current
	if u.Owner, err = u.registry.Find(ctx, name); err != nil {
		return nil, err
	}
	if u.ID == "" {
		if err := u.findElsewhere(ctx, name); err != nil {
			return nil, err
		}
	}
	u.formerIDs, err = former.Of(ctx, u.ID)
	return u, err
}

// findElsewhere is for a user whose turns in the first release reached no server,
// and for the id of one who has yet to come.
func (u *User) findElsewhere(ctx context.Context, name string) error {
	ids, err := sqldb.Collect(ctx, u.in.DB, sqldb.Value[string], "SELECT DISTINCT owner FROM turns WHERE owner = ? OR LOWER(username) = LOWER(?)", name, name)
	switch issuer, subject, _ := strings.Cut(name, " "); {
	case err != nil:
		return err
	case len(ids) > 1:
		return &agents.AmbiguousError{Name: name, IDs: ids}
	case len(ids) == 1:
		u.Owner = agents.Owner{ID: ids[0], Username: name}
	case subject != "" && strings.TrimSuffix(issuer, "/") == strings.TrimSuffix(u.in.Issuer, "/"):
		u.Owner, u.Unknown = agents.Owner{ID: name, Username: subject}, true
	default:
		return ErrUnknown
	}
	return nil
}

func (u *User) ids() []string { return append([]string{u.ID}, u.formerIDs...) }

// Block refuses the user at both doors, and ends all that they have open. When
// it returns, no replica admits them.
func (u *User) Block(ctx context.Context) (changed bool, err error) {
	if changed, err = u.registry.SetUserBlocked(ctx, u.Owner, nil, true, u.in.Operator+" blocked the user."); err != nil {
		return false, err
	}
	// Until every replica has seen the block, one may still let them begin something.
	ctx = context.WithoutCancel(ctx)
	for deadline := time.Now().Add(agents.SpreadsWithin); ; time.Sleep(250 * time.Millisecond) {
		last := time.Now().After(deadline)
		if err := errors.Join(u.endWork(ctx), u.withdrawAnswers(ctx)); err != nil {
			return changed, fmt.Errorf("the user is blocked, but what they had open may go on; run this again: %w", err)
		}
		if last {
			return changed, nil
		}
	}
}

// Unblock lets the user sign in again.
func (u *User) Unblock(ctx context.Context) (changed bool, err error) {
	return u.registry.SetUserBlocked(ctx, u.Owner, u.formerIDs, false, u.in.Operator+" unblocked the user.")
}

// endWork ends the user's sessions, and has the service stop their turns and
// expire what waits. It does that as it would for the user, and records it.
func (u *User) endWork(ctx context.Context) error {
	return u.in.DB.Write(ctx, func(tx *sqldb.Tx) error {
		for _, id := range u.ids() {
			tx.Do("DELETE FROM sessions WHERE user_id = ?", id)
			tx.Do("UPDATE turns SET stop_requested = 1 WHERE owner = ? AND status = 'running'", id)
			tx.Do("UPDATE turns SET expires_at = 1 WHERE status LIKE 'awaiting%' AND conversation_id IN (SELECT id FROM conversations WHERE owner = ?)", id)
			tx.Do("UPDATE waits SET expires_at = 1 WHERE owner = ? AND status <> 'ended'", id)
		}
		return nil
	})
}

// withdrawAnswers expires others' calls that are yet to be sent on the user's yes.
func (u *User) withdrawAnswers(ctx context.Context) error {
	_, err := u.in.DB.Exec(ctx, `UPDATE waits SET expires_at = 1 WHERE status <> 'ended' AND REPLACE(facts, ?, '') <> facts`, `"user_id":`+string(rawjson.Of(u.ID)))
	return err
}

func (u *User) record(ctx context.Context, outcome, reason string) error {
	return u.in.Audit.Append(ctx, audit.Record{Kind: audit.KindAdmin, UserID: u.ID, User: u.Username, Outcome: outcome, Reason: reason})
}
