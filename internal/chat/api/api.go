// Package api is the chat API: its routes, and their requests and replies.
package api

import (
	_ "embed" // For openapi.yaml.
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/agents"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turns"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/oauth/connections"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/sqldb"
)

//go:embed openapi.yaml
var description []byte

// API holds what the routes need.
type API struct {
	Callers      *Callers
	Turns        *turns.Service
	TurnSettings *turns.Settings
	Store        *store.Store
	Guard        *guard.Guard
	Audit        *audit.Log
	Connections  *connections.Service
	Waits        *waits.Store
	Agents       *agents.Registry

	// Live holds rate limits.
	Live kv.Store
	// OpenStream counts a follower until closed is called, or refuses it.
	OpenStream func(userID string) (closed func(), err error)
	// RecheckSession returns a browser's user with newly renewed tokens.
	RecheckSession func(*http.Request) (identity.User, error)

	// AllowedOrigins are the pages, besides those at PublicURL, that may call.
	AllowedOrigins resource.Origins
	PublicURL      string

	// RequestBytes and JSONDepth bound a request's body. Zero is no bound.
	RequestBytes int64
	JSONDepth    int
}

// Register adds the API's routes to router.
func (a *API) Register(router *gin.Engine) {
	router.Use(a.cors) // On the engine, since a preflight matches no route.
	router.GET("/openapi.yaml", func(c *gin.Context) { c.Data(http.StatusOK, "application/yaml", description) })

	api := router.Group("/api")
	api.POST("/chat/stream", a.stream(a.startTurn))
	api.GET("/turns", a.handle(a.findTurn))
	api.GET("/turns/:id", a.handle(a.getTurn))
	api.GET("/turns/:id/stream", a.stream(a.followTurn))
	api.POST("/turns/:id/stop", a.handle(a.stopTurn))
	api.POST("/turns/:id/approvals", a.stream(a.decide))
	api.POST("/turns/:id/input", a.stream(a.giveInput))
	api.GET("/approvals", a.handle(a.listApprovals))
	api.GET("/approvals/:id", a.handle(a.getApproval))
	api.POST("/approvals/:id", a.handle(a.answerApproval))
	api.GET("/conversations", a.handle(a.listConversations))
	api.GET("/conversations/:id", a.handle(a.getConversation))
	api.PATCH("/conversations/:id", a.handle(a.editConversation))
	api.POST("/conversations/:id/title", a.handle(a.titleConversation))
	api.GET("/conversations/:id/attachments/:file", a.handle(a.getAttachment))
	api.DELETE("/conversations/:id", a.handle(a.deleteConversation))
	api.GET("/connections", a.handle(a.listConnections))
	api.PUT("/connections/:server", a.handle(a.putConnection))
	api.DELETE("/connections/:server", a.handle(a.deleteConnection))
	api.GET("/me", a.handle(a.getMe))
	api.GET("/models", a.handle(a.listModels))
	api.GET("/usage", a.handle(a.getUsage))
	api.GET("/access", a.handle(a.getAccess))
	api.GET("/audit", a.handle(a.listAudit))
	api.GET("/audit/export", a.handle(a.exportAudit))
	api.GET("/agents", a.handle(a.listAgents))
	api.PUT("/agents", a.handle(a.blockAgent))
}

// handle runs a route for a known user, and reports its error. A route cannot
// be added without it, so none is open by mistake.
func (a *API) handle(route func(*gin.Context, identity.User) error) gin.HandlerFunc {
	return func(c *gin.Context) { a.serve(c, route) }
}

// stream is handle for a route that answers with a turn's events.
func (a *API) stream(open func(*gin.Context, identity.User) (*turns.Stream, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		var events *turns.Stream
		var closed func()
		opened := a.serve(c, func(c *gin.Context, user identity.User) (err error) {
			if events, err = open(c, user); err == nil && events.Follows {
				closed, err = a.OpenStream(user.ID())
			}
			return err
		})
		if closed != nil {
			defer closed()
		}
		if opened {
			sendEvents(c.Writer, c.Request, events)
		}
	}
}

func (a *API) serve(c *gin.Context, route func(*gin.Context, identity.User) error) (ok bool) {
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")

	user, err := a.Callers.Identify(c.Request)
	if err != nil {
		challenge(c, err)
	} else if err = a.admit(c, user); err == nil {
		err = route(c, user)
	}
	if errors.Is(err, sqldb.ErrDiskFull) {
		err = &apierr.Error{Code: apierr.Unavailable, Message: "Nothing was saved, because the database's disk is full.", Cause: err}
	}
	if err != nil {
		apierr.Write(c.Writer, c.Request, err)
	}
	return err == nil
}

// reply answers with body as JSON, unless there is an error to report.
func reply(c *gin.Context, body any, err error) error {
	if err == nil {
		c.JSON(http.StatusOK, body)
	}
	return err
}

// confirm is reply with no body.
func confirm(c *gin.Context, status int, err error) error {
	if err == nil {
		c.Status(status)
	}
	return err
}
