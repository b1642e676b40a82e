package waits

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/sqldb"
)

// maxListed bounds one list. The oldest come first, so deciding shows the rest.
const maxListed = 200

// What is missing and what is somebody else's business get the same answer.
var errUnknown = apierr.New(apierr.NotFound, "There is no approval with this id that concerns you.")

const selectByID = `SELECT ` + columns + `, arguments FROM waits WHERE id = ?`

// Get returns a wait to its asker, or to someone who may decide it.
func (s *Store) Get(ctx context.Context, user identity.User, id string) (Wait, error) {
	return visible(user, s.db.QueryRow(ctx, selectByID, id))
}

func visible(user identity.User, row sqldb.Scanner) (Wait, error) {
	w, err := scan(row)
	if errors.Is(err, sql.ErrNoRows) || err == nil && !w.concerns(user) {
		return Wait{}, errUnknown
	}
	return w, err
}

// For returns what waits for user's decision, the oldest first.
func (s *Store) For(ctx context.Context, user identity.User) ([]Wait, error) {
	// Arguments can be large, so only those of the user's own list are read.
	undecided, err := sqldb.Collect(ctx, s.db, scan, `SELECT `+columns+`, '' FROM waits WHERE status = 'waiting'`+unexpired+` ORDER BY created_at`, time.Now().UnixMilli())
	var theirs []Wait
	for _, w := range undecided {
		if len(theirs) == maxListed || !w.awaits(user) {
			continue
		}
		if w, err = s.Get(ctx, user, w.ID); err != nil {
			return nil, err
		} else if w.awaits(user) {
			theirs = append(theirs, w)
		}
	}
	return theirs, err
}

// Decide records user's answer, and sends nothing.
func (s *Store) Decide(ctx context.Context, user identity.User, id string, approve bool, comment string) (w Wait, err error) {
	if err := s.audit.Admit(); err != nil {
		return w, &apierr.Error{Code: apierr.Unavailable, Message: "Nothing was decided, because the audit log cannot be written.", Cause: err}
	}
	err = s.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Lock("wait " + id)
		errLate := apierr.New(apierr.Conflict, "This call no longer waits: its answer has been used, or it has expired or been withdrawn.")
		switch w, err = visible(user, tx.QueryRow(selectByID, id)); {
		case err != nil:
			return err
		case len(w.Needs) > 0 && user.Is(w.Owner):
			return apierr.New(apierr.Forbidden, "This call needs a second person: whoever asked for it cannot decide.")
		case w.Status == Ended:
			return errLate
		case !w.awaits(user):
			return apierr.New(apierr.Conflict, "%s has already decided on this call.", w.Answers[len(w.Answers)-1].By)
		}
		w.add(Answer{UserID: user.ID(), By: user.Username, Approve: approve, Comment: comment, Meets: w.needsOf(user)})
		changed, err := tx.Exec(`UPDATE waits SET status = ?, facts = ? WHERE id = ? AND status = 'waiting'`, string(w.Status), w.stored(), id)
		if err == nil && changed == 0 {
			return errLate
		}
		return err
	})
	if err != nil {
		return Wait{}, err
	}
	var approver identity.User
	if len(w.Needs) > 0 {
		approver = user
	}
	s.record(ctx, w, map[bool]string{true: "approved", false: "declined"}[approve], approver)
	return w, nil
}

func (s *Store) record(ctx context.Context, w Wait, outcome string, approver identity.User) {
	record := audit.Record{
		Kind: audit.KindApproval, UserID: w.Owner, User: w.User, Agent: w.Agent, ClientID: w.ClientID, ClientName: w.ClientName,
		Server: w.Server, Tool: w.Tool, About: w.About, Outcome: outcome, Reason: w.Reason, TurnID: w.TurnID, CallID: w.CallID,
	}
	if approver.Subject != "" {
		record.ApproverID, record.Approver = approver.ID(), approver.Username
	}
	s.audit.Keep(ctx, record)
}
