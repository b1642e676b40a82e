package api

import (
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/agents"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/sqldb"
)

// blocksPerMinute bounds each user's changes, since the log keeps every one.
const blocksPerMinute = 120

func (a *API) listAgents(c *gin.Context, user identity.User) error {
	var named string
	if err := readQuery(c, map[string]*string{"user": &named}); err != nil {
		return err
	}
	owner, err := a.findOwner(c, user, named)
	if err != nil {
		return err
	}
	found, err := a.Agents.List(c.Request.Context(), owner.ID)
	return reply(c, gin.H{"agents": found, "user": owner.Username, "user_id": owner.ID}, err)
}

func (a *API) blockAgent(c *gin.Context, user identity.User) error {
	var body struct {
		ClientID *string `json:"client_id"`
		Blocked  *bool   `json:"blocked"`
		User     string  `json:"user"`
	}
	if err := a.readJSON(c, &body); err != nil {
		return err
	}
	if body.ClientID == nil || body.Blocked == nil {
		return invalid("client_id and blocked are required.")
	}
	if c.Request.URL.RawQuery != "" {
		return invalid("This route takes user in its body, and nothing in its query.")
	}
	ctx := c.Request.Context()
	if err := kv.Limit(ctx, a.Live, "blocks:"+user.ID(), blocksPerMinute, "You may block or unblock %d agents a minute."); err != nil {
		return err
	}
	owner, err := a.findOwner(c, user, body.User)
	if err != nil {
		return err
	}
	if owner.ID == "" {
		return apierr.New(apierr.NotFound, "Deputy has met no user %.100q.", body.User)
	}
	return confirm(c, http.StatusNoContent, a.Agents.SetBlocked(ctx, user, owner, *body.ClientID, *body.Blocked))
}

// findOwner returns the user whom a request names, by default the caller. It is
// zero for one whom Deputy has never met.
func (a *API) findOwner(c *gin.Context, user identity.User, named string) (agents.Owner, error) {
	self := agents.Owner{ID: user.ID(), Username: user.Username}
	ownName, admin := sqldb.Fold(named) == sqldb.Fold(user.Username), user.HasRole(agents.AdminRole)
	switch {
	case named == "" || user.Is(named) || ownName && !admin:
		return self, nil
	case !admin:
		return agents.Owner{}, apierr.New(apierr.Forbidden, "Only the role %s may name another user.", agents.AdminRole)
	}
	owner, err := a.Agents.Find(c.Request.Context(), named)
	if ambiguous, ok := errors.AsType[*agents.AmbiguousError](err); ok {
		return owner, invalid("Several users have had the name %.100q. Give one of the ids %q.", named, ambiguous.IDs)
	}
	return owner, err
}

// admit refuses a user who is blocked, and has a later block end the request.
func (a *API) admit(c *gin.Context, user identity.User) error {
	ctx, err := a.Agents.AdmitUser(c.Request.Context(), user)
	c.Request = c.Request.WithContext(ctx)
	return err
}
