package authserver

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
)

// The error codes of RFC 6749 and its extensions.
const (
	accessDenied         = "access_denied"
	authorizationPending = "authorization_pending"
	expiredToken         = "expired_token"
	invalidClient        = "invalid_client"
	invalidGrant         = "invalid_grant"
	invalidMetadata      = "invalid_client_metadata"
	invalidRedirect      = "invalid_redirect_uri"
	invalidRequest       = "invalid_request"
	invalidScope         = "invalid_scope"
	invalidTarget        = "invalid_target"
	invalidToken         = "invalid_token"
	rateLimited          = "rate_limited"
	slowDown             = "slow_down"
	unauthorizedClient   = "unauthorized_client"
	unavailable          = "temporarily_unavailable"
	unsupportedGrant     = "unsupported_grant_type"
)

const maxDescription = 300

// refusal is an OAuth error. The caller is told its code and description; the
// cause goes only to the log.
type refusal struct {
	Code        string `json:"error"`
	Description string `json:"error_description"`
	cause       error
}

func refuse(code, format string, args ...any) *refusal {
	return &refusal{Code: code, Description: printable(fmt.Sprintf(format, args...))}
}

func (r *refusal) because(cause error) *refusal {
	r.cause = cause
	return r
}

func (r *refusal) Error() string { return r.Code + ": " + r.Description }

func (r *refusal) status() int {
	switch r.Code {
	case invalidClient, invalidToken:
		return http.StatusUnauthorized
	case rateLimited:
		return http.StatusTooManyRequests
	case unavailable:
		return http.StatusServiceUnavailable
	}
	return http.StatusBadRequest
}

// asRefusal takes any other error for a fault of the server's own, such as a
// lost database, so that a client retries and does not discard its tokens.
func asRefusal(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	return refuse(unavailable, "the authorization server cannot answer now; try again shortly").because(err)
}

// recode gives a refusal the code that the endpoint at hand must use.
func recode(err error, code, what string) error {
	r := asRefusal(err)
	if r.Code == unavailable {
		return r
	}
	return refuse(code, "%s: %s", what, r.Description).because(r.cause)
}

// printable fits text to RFC 6749, section 5.2: ASCII, no quote or backslash.
func printable(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case r == '"':
			return '\''
		case r < ' ' || r > '~' || r == '\\':
			return '?'
		}
		return r
	}, text)
	if len(text) > maxDescription {
		return text[:maxDescription] + "..."
	}
	return text
}

// api adapts a handler whose errors are read by a program.
func (s *Server) api(handle func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		err := handle(c)
		if err == nil {
			return
		}
		r := s.report(c, err)
		switch {
		case r.Code == invalidToken:
			c.Header("WWW-Authenticate", `Bearer error="invalid_token"`)
		case r.Code == invalidClient && c.GetHeader("Authorization") != "":
			c.Header("WWW-Authenticate", `Basic realm="clients"`)
		}
		c.JSON(r.status(), r)
	}
}

// report logs an error's cause, and returns what the caller may be told.
func (s *Server) report(c *gin.Context, err error) *refusal {
	r := asRefusal(err)
	switch r.Code {
	case unavailable:
		c.Header("Retry-After", "5")
		s.log.ErrorContext(c.Request.Context(), "request failed", "path", c.FullPath(), "cause", r.cause)
		return r
	case rateLimited:
		c.Header("Retry-After", "60")
	}
	if r.cause != nil {
		s.log.InfoContext(c.Request.Context(), "request refused", "path", c.FullPath(), "reason", r.Description, "cause", r.cause)
	}
	return r
}
