// Package llmtest is a scripted model, for tests and benchmarks. It speaks Chat
// Completions, Responses or Messages, by the path that it is asked at.
package llmtest

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/deputy/internal/model/llm"
	"example.com/deputy/internal/platform/yamlconf"
)

const routerFunction = "select_servers"

// Reply is what the model says, in the order of its fields.
type Reply struct {
	// Status, if set, makes the reply an HTTP error whose message is Text.
	Status int
	// Code is the code of that error.
	Code string

	Reasoning string
	// Sealed is the signature or the encrypted form of Reasoning.
	Sealed string
	// Text is sent as one event for each piece.
	Text []string
	// Hold, if set, stalls the reply after Text until the channel is closed or
	// the client goes.
	Hold <-chan struct{}
	// Rest is more text.
	Rest  []string
	Calls []Call
	// Cut drops the connection where the finish reason is due.
	Cut bool
	// Overloaded puts an error where the finish reason is due.
	Overloaded bool
	// TooLong gives the finish reason of a reply that reached its limit.
	TooLong bool
	// Gap is the time between the events of a stream.
	Gap time.Duration
	// Cached is how many of the PromptTokens were read from a cache.
	Cached int
}

// Call is a tool call. An empty ID is filled in.
type Call struct{ ID, Name, Arguments string }

// Say returns a reply of text.
func Say(pieces ...string) Reply { return Reply{Text: pieces} }

// Use returns a reply that calls one tool, such as "org__whoami".
func Use(name, arguments string) Reply {
	return Reply{Calls: []Call{{Name: name, Arguments: arguments}}}
}

// Route returns the router's reply. Each pick is a server's name and then any
// scopes, as in "ticketing tickets:read tickets:write".
func Route(picks ...string) Reply {
	servers := []map[string]any{}
	for _, pick := range picks {
		name, scopes, _ := strings.Cut(pick, " ")
		servers = append(servers, map[string]any{"name": name, "scopes": strings.Fields(scopes)})
	}
	return Use(routerFunction, encode(map[string]any{"servers": servers}))
}

// Script answers each request but the router's second question, for which see
// [Server.OnSelect]. It is called concurrently, and is an [http.Handler] for any path.
type Script func(Request) Reply

var callCount atomic.Int64

func (script Script) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	serve(w, r, script.or(selectAll))
}

// or leaves the router's second question to onSelect.
func (script Script) or(onSelect Script) Script {
	return func(r Request) Reply {
		if r.Selectable() != nil {
			return onSelect(r)
		}
		return script(r)
	}
}

func serve(w http.ResponseWriter, r *http.Request, script Script) {
	dialect, known := dialects[path.Base(r.URL.Path)]
	if !known {
		dialect = dialects["completions"]
	}
	request := Request{API: dialect.api, Context: r.Context(), Header: r.Header}
	var err error
	if request.Body, err = io.ReadAll(r.Body); err == nil {
		err = dialect.decode(&request)
	}
	reply := Reply{Status: http.StatusBadRequest, Text: []string{fmt.Sprint(err)}}
	if err == nil {
		for i := range request.Messages {
			request.Messages[i].setNoteApart()
		}
		reply = script(request)
	}
	reply.Calls = slices.Clone(reply.Calls)
	for i, call := range reply.Calls {
		if call.ID == "" {
			reply.Calls[i].ID = fmt.Sprintf("call_%d", callCount.Add(1))
		}
	}
	dialect.write(w, request, reply)
}

// Server is a script being served on loopback.
type Server struct {
	// URL is the value for model.base_url.
	URL string

	mu       sync.Mutex
	requests []Request
	onSelect Script
}

// Start serves script until the test ends.
func Start(t testing.TB, script Script) *Server {
	s := &Server{onSelect: selectAll}
	record := func(r Request) Reply {
		s.mu.Lock()
		s.requests = append(s.requests, r)
		answer := script.or(s.onSelect)
		s.mu.Unlock()
		return answer(r)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, record) }))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.URL = server.URL + "/v1"
	return s
}

// Requests returns the requests so far.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

// Settings returns the default settings for a model named "scripted" at s.
func (s *Server) Settings() llm.Settings {
	model := yamlconf.Defaults[llm.Settings]()
	model.BaseURL, model.Name = s.URL, "scripted"
	return model
}

// Config returns the same as YAML, to merge over a config file.
func (s *Server) Config() yamlconf.Source {
	return yamlconf.Source{Name: "llmtest", Data: fmt.Appendf(nil, "model: {base_url: %q, api_key: '', name: scripted}", s.URL)}
}
