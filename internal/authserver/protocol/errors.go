// Package protocol has what every endpoint of the authorization server shares:
// OAuth's errors and grant types, and the rules for parameters and URLs.
package protocol

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/platform/bounded"
)

// Code is an error code of RFC 6749 or one of its extensions.
type Code string

// The codes that the server uses in several places.
const (
	AccessDenied         Code = "access_denied"
	AuthorizationPending Code = "authorization_pending"
	ExpiredToken         Code = "expired_token"
	InvalidClient        Code = "invalid_client"
	InvalidDPoPProof     Code = dpop.CodeInvalid
	InvalidGrant         Code = "invalid_grant"
	InvalidMetadata      Code = "invalid_client_metadata"
	InvalidRedirect      Code = "invalid_redirect_uri"
	InvalidRequest       Code = "invalid_request"
	InvalidScope         Code = "invalid_scope"
	InvalidTarget        Code = "invalid_target"
	InvalidToken         Code = "invalid_token"
	LoginRequired        Code = "login_required"
	RateLimited          Code = "rate_limited"
	SlowDown             Code = "slow_down"
	UnauthorizedClient   Code = "unauthorized_client"
	Unavailable          Code = "temporarily_unavailable"
	UnsupportedGrant     Code = "unsupported_grant_type"
	UseDPoPNonce         Code = dpop.CodeNonce
)

const maxDescription = 300

// Error is an OAuth error. The caller is told its code and description; the
// cause goes only to the log.
type Error struct {
	Code        Code   `json:"error"`
	Description string `json:"error_description"`
	cause       error
}

// New returns an error with this code.
func (c Code) New(format string, args ...any) *Error {
	return &Error{Code: c, Description: Printable(fmt.Sprintf(format, args...))}
}

// Wrap gives err the code that the endpoint at hand must use. An outage stays one.
func (c Code) Wrap(err error, what string) error {
	e := AsError(err)
	if e.Code == Unavailable {
		return e
	}
	return c.New("%s: %s", what, e.Description).Because(e.cause)
}

// Because sets the cause.
func (e *Error) Because(cause error) *Error {
	e.cause = cause
	return e
}

func (e *Error) Error() string { return string(e.Code) + ": " + e.Description }

// AsError takes any other error for a fault of the server's own, such as a lost
// database, so that a client retries and does not discard its tokens.
func AsError(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return Unavailable.New("the authorization server cannot answer now; try again shortly").Because(err)
}

// Is reports whether err is an error with one of the codes, by [AsError].
func Is(err error, codes ...Code) bool {
	return err != nil && slices.Contains(codes, AsError(err).Code)
}

// Status is the HTTP status that goes with the code.
func (c Code) Status() int {
	switch c {
	case InvalidClient, InvalidToken:
		return http.StatusUnauthorized
	case RateLimited:
		return http.StatusTooManyRequests
	case Unavailable:
		return http.StatusServiceUnavailable
	}
	return http.StatusBadRequest
}

// Report logs an error's cause, and returns what the caller may be told.
func Report(c *gin.Context, logger *slog.Logger, err error) *Error {
	e := AsError(err)
	switch e.Code {
	case Unavailable:
		c.Header("Retry-After", "5")
		logger.ErrorContext(c.Request.Context(), "request failed", "path", c.FullPath(), "cause", e.cause)
		return e
	case RateLimited:
		c.Header("Retry-After", "60")
	}
	if e.cause != nil {
		logger.InfoContext(c.Request.Context(), "request refused", "path", c.FullPath(), "reason", e.Description, "cause", e.cause)
	}
	return e
}

// Printable fits text to an error's description.
func Printable(text string) string {
	return bounded.Text(resource.Quotable(text), maxDescription+len("..."), "...")
}
