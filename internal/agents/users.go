package agents

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/platform/sqldb"
)

// Owner is a user, whom agents may act for.
type Owner struct{ ID, Username string }

// AmbiguousError is a name that several users have had.
type AmbiguousError struct {
	Name string
	IDs  []string
}

func (e *AmbiguousError) Error() string {
	return fmt.Sprintf("several users have had the name %.100q; give one of the ids %q", e.Name, e.IDs)
}

// Find returns the user with that id, subject or username (in any case), or zero
// if Deputy has met none. A name can pass from one person to another, which is
// an [*AmbiguousError].
func (r *Registry) Find(ctx context.Context, name string) (Owner, error) {
	known, err := sqldb.Collect(ctx, r.db, sqldb.Pair, "SELECT user_id, username FROM known_users")
	if err != nil {
		return Owner{}, err
	}
	// The log also has those who were erased, or have not come since the first release.
	found, err := r.audit.Users(ctx, name)
	if err != nil {
		return Owner{}, err
	}
	folded := sqldb.Fold(name)
	for _, user := range known {
		if _, subject, _ := strings.Cut(user[0], " "); user[0] == name || subject == name || sqldb.Fold(user[1]) == folded {
			found[user[0]] = user[1]
		}
	}
	if _, isID := found[name]; isID {
		found = map[string]string{name: found[name]}
	}
	if err := r.followFormerIDs(ctx, found); err != nil {
		return Owner{}, err
	}
	switch ids := slices.Sorted(maps.Keys(found)); len(ids) {
	case 0:
		return Owner{}, nil
	case 1:
		return Owner{ids[0], found[ids[0]]}, nil
	default:
		return Owner{}, &AmbiguousError{name, ids}
	}
}

// followFormerIDs puts each user under the id that they have now.
func (r *Registry) followFormerIDs(ctx context.Context, users map[string]string) error {
	if r.CurrentID == nil {
		return nil
	}
	for id, name := range maps.Clone(users) {
		current, err := r.CurrentID(ctx, id)
		if err != nil {
			return err
		}
		delete(users, id)
		users[current] = name
	}
	return nil
}

// noteUser lets an operator find the user by name, whatever they go on to do.
// If it fails, the next read of their standing leads here again.
func (r *Registry) noteUser(ctx context.Context, user identity.User, s standing) {
	if s.username == user.Username {
		return
	}
	s.username = user.Username
	r.standings.Set(user.ID(), s)
	if _, err := r.db.Exec(ctx, `INSERT INTO known_users (user_id, username) VALUES (?, ?)
		ON CONFLICT (user_id) DO UPDATE SET username = excluded.username`, user.ID(), user.Username); err != nil {
		slog.WarnContext(ctx, "cannot store a user's name", "error", err)
	}
}

// SetUserBlocked refuses a user at both doors, or lifts that, and audits any
// change with reason. formerIDs are unblocked too.
func (r *Registry) SetUserBlocked(ctx context.Context, user Owner, formerIDs []string, blocked bool, reason string) (changed bool, err error) {
	record := audit.Record{Kind: audit.KindAdmin, UserID: user.ID, User: user.Username, Outcome: "unblocked", Reason: reason}
	statement, ids := "UPDATE known_users SET blocked = 0, username = ? WHERE user_id = ? AND blocked = 1", append([]string{user.ID}, formerIDs...)
	if blocked {
		record.Outcome, ids = "blocked", ids[:1]
		statement = `INSERT INTO known_users (username, user_id, blocked) VALUES (?, ?, 1)
			ON CONFLICT (user_id) DO UPDATE SET blocked = 1 WHERE known_users.blocked = 0`
	}
	for _, id := range ids {
		rows, err := r.db.Exec(ctx, statement, user.Username, id)
		if err != nil {
			return changed, err
		}
		changed = changed || rows > 0
	}
	if changed {
		r.announce(context.WithoutCancel(ctx), record)
	}
	return changed, nil
}
