package authserver

import (
	"errors"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"example.com/deputy/internal/authserver/consent"
	"example.com/deputy/internal/authserver/device"
	"example.com/deputy/internal/authserver/grants"
	"example.com/deputy/internal/authserver/keys"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/platform/sets"
)

func (s *Server) routes(token *grants.Endpoint, devices *device.Requests, signIn *consent.Handler) http.Handler {
	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	engine.HandleMethodNotAllowed = true
	engine.RedirectTrailingSlash = false
	engine.Use(guardRequest)
	engine.NoRoute(s.pages.Missing(http.StatusNotFound, protocol.Code("not_found").New("there is no such endpoint")))
	engine.NoMethod(s.pages.Missing(http.StatusMethodNotAllowed, protocol.InvalidRequest.New("the endpoint does not take this method")))
	engine.GET("/healthz", func(c *gin.Context) { c.JSON(http.StatusOK, gin.H{"status": "ok"}) })
	engine.GET("/readyz", s.api(s.ready))

	// open adds an endpoint for programs, which may be pages of any origin.
	open := func(path string, handler gin.HandlerFunc, methods ...string) {
		engine.Match(append(methods, http.MethodOptions), path, allowAnyOrigin, handler)
	}
	base := s.pages.Base
	for _, is := range s.issuers {
		at := pathOf(is)
		// RFC 8414 puts the well-known part before an issuer's path, and OpenID Connect after it.
		for _, name := range []string{"/.well-known/oauth-authorization-server", "/.well-known/openid-configuration"} {
			for _, path := range sets.Union(nil, []string{name + at, at + name}) {
				open(path, s.metadata(is, token.Types(is)), http.MethodGet)
			}
		}
		open(at+"/jwks", s.api(publishKeys(is)), http.MethodGet)
		open(at+"/token", s.api(token.Handler(is, "/token")), http.MethodPost)
		open(at+"/revoke", s.aboutToken(is, s.revoke), http.MethodPost)
		engine.POST(at+"/introspect", s.aboutToken(is, s.introspect))
	}
	open(base+"/userinfo", s.api(s.userinfo), http.MethodGet, http.MethodPost)
	open(base+"/register", s.api(s.clients.Register), http.MethodPost)
	open(base+"/register/:client_id", s.api(s.clients.Manage), http.MethodGet, http.MethodPut, http.MethodDelete)
	open(base+"/device/code", s.api(devices.Begin), http.MethodPost)
	open(base+"/device/token", s.api(token.Handler(s.main, "/device/token")), http.MethodPost)

	s.pageRoutes(engine.Group(base), signIn)
	return engine
}

func (s *Server) pageRoutes(group *gin.RouterGroup, signIn *consent.Handler) {
	// An error at a later step may follow a sign-in that worked, and must not deny it.
	const first, later = "You were not signed in", "This page cannot be used"
	group.Match([]string{http.MethodGet, http.MethodPost}, "/authorize", s.pages.Handle(first, signIn.Authorize))
	group.Match([]string{http.MethodGet, http.MethodPost}, "/device", s.pages.Handle(later, signIn.DevicePage))
	group.GET("/callback", s.pages.Handle(later, signIn.Callback))
	group.POST("/consent", s.pages.Handle(later, signIn.Answer))
	for _, is := range s.issuers[1:] {
		group.GET(strings.TrimPrefix(is.URL, s.main.URL)+"/authorize", s.pages.Handle(first, func(*gin.Context) error {
			return protocol.InvalidRequest.New("this authorization server signs nobody in: it takes ID-JAG grants from %s", s.main.URL)
		}))
	}
	if s.pages.Mock {
		group.POST("/account", s.pages.Handle(later, signIn.PickAccount))
		group.GET("/events", s.listEvents)
		group.GET("/", func(c *gin.Context) { c.Redirect(http.StatusFound, s.pages.Base+"/events") })
	}
}

// api adapts a handler whose errors are read by a program.
func (s *Server) api(handle func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		err := handle(c)
		if err == nil {
			return
		}
		r := protocol.Report(c, s.log, err)
		switch {
		case r.Code == protocol.InvalidToken:
			c.Header("WWW-Authenticate", `Bearer error="invalid_token"`)
		case r.Code == protocol.InvalidClient && c.GetHeader("Authorization") != "":
			c.Header("WWW-Authenticate", `Basic realm="clients"`)
		}
		c.JSON(r.Code.Status(), r)
	}
}

func (s *Server) ready(c *gin.Context) error {
	ctx := c.Request.Context()
	_, err := s.main.Keys.Public(ctx, keys.Recheck)
	if err := errors.Join(err, s.db.Ping(ctx), s.kv.Ping(ctx)); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"status": "ready"})
	return nil
}

func guardRequest(c *gin.Context) {
	c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, protocol.MaxBody)
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("Referrer-Policy", "no-referrer")
}

// allowAnyOrigin is safe on endpoints that read no cookie.
func allowAnyOrigin(c *gin.Context) {
	c.Header("Access-Control-Allow-Origin", "*")
	c.Header("Access-Control-Expose-Headers", "WWW-Authenticate, DPoP-Nonce, Retry-After")
	if c.Request.Method == http.MethodOptions {
		c.Header("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE")
		c.Header("Access-Control-Allow-Headers", "Authorization, Content-Type, DPoP, MCP-Protocol-Version, *")
		c.Header("Access-Control-Max-Age", "7200")
		c.AbortWithStatus(http.StatusNoContent)
	}
}
