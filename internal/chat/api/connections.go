package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/oauth/connections"
)

func (a *API) listConnections(c *gin.Context, user identity.User) error {
	all, err := a.Connections.List(c.Request.Context(), user.ID(), func(server string) bool { return a.Guard.Allows(user, server) })
	return reply(c, gin.H{"connections": all}, err)
}

func (a *API) putConnection(c *gin.Context, user identity.User) error {
	var body struct {
		Key string `json:"key"`
	}
	server := c.Param("server")
	if !a.Guard.Allows(user, server) {
		return connections.Unknown(server)
	}
	if err := a.readJSON(c, &body); err != nil {
		return err
	}
	if err := a.Connections.PutKey(c.Request.Context(), user.ID(), server, identity.Secret(body.Key)); err != nil {
		return err
	}
	a.recordConnection(user, server, "connected", "")
	c.Status(http.StatusNoContent)
	return nil
}

// deleteConnection serves even a user who may no longer use the server.
func (a *API) deleteConnection(c *gin.Context, user identity.User) error {
	outcome, err := a.Connections.Disconnect(c.Request.Context(), user.ID(), c.Param("server"))
	if err != nil {
		return err
	}
	if outcome != "" {
		a.recordConnection(user, c.Param("server"), "disconnected", outcome)
		c.Header("X-Deputy-Outcome", outcome)
	}
	c.Status(http.StatusNoContent)
	return nil
}

func (a *API) recordConnection(user identity.User, server, outcome, reason string) {
	record := audit.For(user, audit.KindSession)
	record.Server, record.Outcome, record.Reason = server, outcome, reason
	a.Audit.Note(record)
}
