package jsonrpc

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"

	"example.com/deputy/internal/mcp/rawjson"
)

// Error is the error of a response.
type Error struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Data    any    `json:"data,omitempty"`
	// ID is that of the request, if it could be read.
	ID json.RawMessage `json:"-"`
	// Status is the HTTP status, where that is not 200.
	Status int `json:"-"`
}

func (e *Error) Error() string { return e.Message }

// Refuse returns the error for a message that is not taken, with status 400.
func Refuse(code int, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...), Status: http.StatusBadRequest}
}

// Write answers with e.
func (e *Error) Write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(cmp.Or(e.Status, http.StatusOK))
	_, _ = w.Write(Response(e.ID, nil, e)) // The caller has gone if this fails.
}

// Response encodes a result or a failure, which must be made of strings, numbers
// and valid JSON.
func Response(id json.RawMessage, result any, failure *Error) []byte {
	return rawjson.Of(struct {
		Version string          `json:"jsonrpc"`
		ID      json.RawMessage `json:"id"`
		Result  any             `json:"result,omitempty"`
		Error   *Error          `json:"error,omitempty"`
	}{"2.0", id, result, failure})
}
