package agents

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/sqldb"
)

// AdminRole may block anyone's agents, and lift any block.
const AdminRole = "admin"

// Who has blocked a client.
const (
	byUser  = "user"
	byAdmin = "admin"
)

const (
	maxClientID = 2048
	// maxUnseen bounds a user's blocks of clients that have never come.
	maxUnseen = 100
)

// SetBlocked blocks a client for owner, or lifts that, and audits any change.
// The client need not have come yet. by is the owner or an admin.
func (r *Registry) SetBlocked(ctx context.Context, by identity.User, owner Owner, clientID string, blocked bool) error {
	role := byUser
	switch {
	case len(clientID) > maxClientID:
		return apierr.New(apierr.InvalidRequest, "client_id is longer than %d bytes.", maxClientID)
	case clientID == "*":
		return apierr.New(apierr.InvalidRequest, "client_id must name one client; a * does not stand for all.")
	case owner.ID != by.ID() && !by.HasRole(AdminRole):
		return apierr.New(apierr.Forbidden, "Only the role %s may name another user.", AdminRole)
	case owner.ID != by.ID():
		role = byAdmin
	}

	record := audit.Record{Kind: audit.KindAdmin, UserID: owner.ID, User: owner.Username, ClientID: clientID, Outcome: "unblocked"}
	if role == byAdmin {
		record.ApproverID, record.Approver = by.ID(), by.Username
	}
	changed := false
	err := r.db.Write(ctx, func(tx *sqldb.Tx) error {
		tx.Lock("agents of " + owner.ID)
		var was, next string
		err := tx.QueryRow("SELECT name, agent, blocked_by FROM user_agents WHERE user_id = ? AND client_id = ?", owner.ID, clientID).
			Scan(&record.ClientName, &record.Agent, &was)
		if errors.Is(err, sql.ErrNoRows) && blocked {
			err = addUnseen(tx, owner, clientID)
		}
		switch {
		case err != nil && !errors.Is(err, sql.ErrNoRows):
			return err
		case was == byAdmin && !blocked && !by.HasRole(AdminRole):
			return apierr.New(apierr.Forbidden, "An admin blocked this client, so only an admin can lift that.")
		case blocked && was == byAdmin:
			return nil
		case blocked:
			next, record.Outcome = role, "blocked"
		}
		changed = next != was
		tx.Do("UPDATE user_agents SET blocked_by = ? WHERE user_id = ? AND client_id = ?", next, owner.ID, clientID)
		tx.Do("DELETE FROM user_agents WHERE user_id = ? AND first_seen = 0 AND blocked_by = ''", owner.ID)
		return nil
	})
	if err == nil && changed {
		r.announce(context.WithoutCancel(ctx), record)
	}
	return err
}

func addUnseen(tx *sqldb.Tx, owner Owner, clientID string) error {
	var unseen int
	if err := tx.QueryRow("SELECT COUNT(*) FROM user_agents WHERE user_id = ? AND first_seen = 0", owner.ID).Scan(&unseen); err != nil {
		return err
	}
	if clientID == "" {
		return apierr.New(apierr.InvalidRequest, "client_id is empty.")
	}
	if unseen >= maxUnseen {
		return apierr.New(apierr.InvalidRequest, "At most %d clients can be blocked for a user before they have come.", maxUnseen)
	}
	_, err := tx.Exec("INSERT INTO user_agents (user_id, client_id) VALUES (?, ?) ON CONFLICT DO NOTHING", owner.ID, clientID)
	return err
}

// announce follows a change, which stands whatever fails here.
func (r *Registry) announce(ctx context.Context, record audit.Record) {
	r.forget(record.UserID)
	if err := r.live.Put(ctx, changedKey(record.UserID), []byte{1}, outageGrace); err != nil {
		slog.WarnContext(ctx, "a replica that is cut off from the database may miss this block", "error", err)
	}
	r.audit.Keep(ctx, record)
}
