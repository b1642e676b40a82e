package demotest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"example.com/deputy/internal/testing/testenv"
)

// requestTimeout makes a stream that stalls fail its own test, and not time out the package.
const requestTimeout = 3 * patience

// Caller calls the chat API with one token. Its methods fail T on a transport
// error, and on a reply that openapi.yaml does not describe.
type Caller struct {
	T     testing.TB
	URL   string
	Token string
	// Timeout, if set, replaces the usual limit on a request, as for a real model.
	Timeout time.Duration
}

// Reply is a whole response.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
	// Error and Message are those of an error reply.
	Error, Message string
}

// Message is the body that sends one message, to a conversation if one is given.
func Message(text string, conversationID ...string) map[string]any {
	body := map[string]any{"messages": []map[string]string{{"role": "user", "content": text}}}
	if len(conversationID) > 0 {
		body["conversation_id"] = conversationID[0]
	}
	return body
}

// Chat runs a turn to its end or its pause.
func (c *Caller) Chat(text string, conversationID ...string) Turn {
	c.T.Helper()
	return c.Open(http.MethodPost, "/api/chat/stream", Message(text, conversationID...)).Rest()
}

// ChatWithInput is [Caller.Chat] for a caller that can answer a request for input.
func (c *Caller) ChatWithInput(text string, conversationID ...string) Turn {
	c.T.Helper()
	message := Message(text, conversationID...)
	message["accepts"] = []string{"input"}
	return c.Open(http.MethodPost, "/api/chat/stream", message).Rest()
}

// Decide answers the approval on which paused ended, and returns what follows.
func (c *Caller) Decide(paused Turn, approve bool) Turn {
	c.T.Helper()
	return c.resume(paused, "approvals", map[string]any{"call_id": paused.Last("approval").CallID, "approve": approve})
}

// GiveInput is Decide for a request for input. content is JSON, or empty.
func (c *Caller) GiveInput(paused Turn, action, content string) Turn {
	c.T.Helper()
	return c.resume(paused, "input", fmt.Sprintf(`{"request_id": %q, "action": %q, "content": %s}`, paused.Last("input_request").RequestID, action, cmp.Or(content, "null")))
}

func (c *Caller) resume(paused Turn, route string, answer any) Turn {
	c.T.Helper()
	rest := c.Open(http.MethodPost, "/api/turns/"+paused.ID+"/"+route, answer).Rest()
	rest.ID, rest.ConversationID = paused.ID, paused.ConversationID
	return rest
}

// Replay reads a turn's stream from its start.
func (c *Caller) Replay(turnID string) Turn {
	c.T.Helper()
	return c.Open(http.MethodGet, "/api/turns/"+turnID+"/stream", nil).Rest()
}

// Get decodes a successful reply into result.
func (c *Caller) Get(path string, result any) {
	c.T.Helper()
	reply := c.Do(http.MethodGet, path, nil)
	if err := json.Unmarshal(reply.Body, result); err != nil || reply.Status != http.StatusOK {
		c.T.Fatalf("GET %s: %d %s", path, reply.Status, reply.Body)
	}
}

// Do makes a request. body is sent as it is if it is a string, and else as
// JSON. Each header is "Name: value".
func (c *Caller) Do(method, path string, body any, headers ...string) Reply {
	c.T.Helper()
	response := c.send(method, path, body, headers)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		c.T.Fatalf("%s %s: %v", method, path, err)
	}
	checkResponse(c.T, response, data)

	reply := Reply{Status: response.StatusCode, Header: response.Header, Body: data}
	_ = json.Unmarshal(data, &struct{ Error, Message *string }{&reply.Error, &reply.Message}) // Not every body is JSON.
	return reply
}

// Open is Do for a request that must be answered with a stream.
func (c *Caller) Open(method, path string, body any, headers ...string) *Stream {
	c.T.Helper()
	response := c.send(method, path, body, headers) //nolint:bodyclose // The stream closes it.
	stream := newStream(c.T, response.Body)
	if response.StatusCode != http.StatusOK || response.Header.Get("Content-Type") != eventStream {
		data, _ := io.ReadAll(response.Body)
		c.T.Fatalf("%s %s: %d %s", method, path, response.StatusCode, data)
	}
	return stream
}

func (c *Caller) send(method, path string, body any, headers []string) *http.Response {
	c.T.Helper()
	var payload []byte
	if text, isText := body.(string); isText {
		payload = []byte(text)
	} else if body != nil {
		payload, _ = json.Marshal(body) // Tests send plain maps and structs.
	}
	request, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, bytes.NewReader(payload))
	testenv.Must(c.T, err)
	request.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := (&http.Client{Timeout: cmp.Or(c.Timeout, requestTimeout)}).Do(request)
	if err != nil {
		c.T.Fatalf("%s %s: %v", method, path, err)
	}
	return response
}
