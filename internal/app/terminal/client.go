// Package terminal is the chat client behind `deputy chat`.
package terminal

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"strconv"

	"example.com/deputy/identity"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/printable"
	"example.com/deputy/internal/platform/sse"
	"example.com/deputy/internal/platform/timezone"
	"example.com/deputy/orchestrator"
)

// Client calls a chat API.
type Client struct {
	// URL is the service's, with no trailing slash.
	URL string
	// Token is asked before each request, and may return "" to send none.
	Token func(context.Context) (identity.Secret, error)
}

// Service is what a chat API says about itself.
type Service struct {
	Issuer   string `json:"issuer"`
	Audience string `json:"audience"`
	// Login is empty from a service of the first release.
	Login config.Login `json:"login"`
}

// Describe asks the service where its tokens come from.
func (c *Client) Describe(ctx context.Context) (service Service, err error) {
	err = (&Client{URL: c.URL}).get(ctx, "/app.json", &service) // With no token.
	if errors.Is(err, errNotJSON) || err == nil && service.Issuer == "" {
		return service, fmt.Errorf("%s is not a Deputy chat API; check --url", c.URL)
	}
	return service, err
}

// Username asks the service who it takes the caller for. The name is safe to print.
func (c *Client) Username(ctx context.Context) (string, error) {
	var me struct{ Username string }
	err := c.get(ctx, "/api/me", &me)
	return printable.Line(me.Username), err
}

var errNotJSON = errors.New("the chat API's reply is not the expected JSON")

func (c *Client) get(ctx context.Context, path string, reply any) error {
	body, err := c.do(ctx, http.MethodGet, path, nil, nil)
	if err != nil {
		return err
	}
	defer body.Close()
	if json.NewDecoder(body).Decode(reply) != nil {
		return errNotJSON
	}
	return nil
}

func (c *Client) send(ctx context.Context, conversationID, model, message string, canAnswer bool) (io.ReadCloser, error) {
	accepts := []string{}
	if canAnswer {
		accepts = append(accepts, orchestrator.AcceptsInput)
	}
	return c.do(ctx, http.MethodPost, "/api/chat/stream", nil, map[string]any{
		"conversation_id": conversationID,
		"model":           model,
		"accepts":         accepts,
		"time_zone":       timezone.Local(),
		"messages":        []map[string]string{{"role": "user", "content": message}},
	})
}

func (c *Client) resume(ctx context.Context, turnID string, after int64) (io.ReadCloser, error) {
	return c.do(ctx, http.MethodGet, turnPath(turnID, "stream"), http.Header{"Last-Event-Id": {strconv.FormatInt(after, 10)}}, nil)
}

func (c *Client) stop(ctx context.Context, turnID string) error {
	body, err := c.do(ctx, http.MethodPost, turnPath(turnID, "stop"), nil, struct{}{})
	if err != nil {
		return err
	}
	return body.Close()
}

func turnPath(turnID, action string) string {
	return "/api/turns/" + url.PathEscape(turnID) + "/" + action
}

// do returns the body of a successful reply. A refusal is an *apierr.Error.
func (c *Client) do(ctx context.Context, method, path string, header http.Header, body any) (io.ReadCloser, error) {
	var payload bytes.Buffer
	if body != nil {
		if err := json.NewEncoder(&payload).Encode(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, c.URL+path, &payload)
	if err != nil {
		return nil, err
	}
	if header != nil {
		request.Header = header
	}
	request.Header.Set("Content-Type", "application/json")
	if c.Token != nil {
		token, err := c.Token(ctx)
		if err != nil {
			return nil, err
		}
		if token != "" {
			request.Header.Set("Authorization", "Bearer "+token.Reveal())
		}
	}

	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the chat API at %s (start one with `deputy demo`, or set --url): %w", c.URL, errors.Unwrap(err))
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response.Body, nil
	}
	defer response.Body.Close()
	var refusal apierr.Error
	if json.NewDecoder(response.Body).Decode(&refusal) != nil || refusal.Message == "" {
		return nil, fmt.Errorf("%s answered with status %d; check --url", c.URL, response.StatusCode)
	}
	refusal.Message = printable.Text(refusal.Message)
	return nil, &refusal
}

// readEntries hands each event of a stream to handle, until the stream ends.
func readEntries(stream io.Reader, handle func(turnlog.Entry)) {
	for events := sse.NewReader(stream, math.MaxInt32); ; {
		event, err := events.Next()
		if err != nil {
			return // An event that was cut comes again when the stream is resumed.
		}
		entry := turnlog.Entry{JSON: event.Data}
		entry.ID, _ = strconv.ParseInt(event.ID, 10, 64)
		if len(event.Data) > 0 {
			handle(entry)
		}
	}
}
