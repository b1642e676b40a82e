package mcpclient

import (
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/maypok86/otter/v2"

	"example.com/deputy/broker"
	"example.com/deputy/internal/platform/bounded"
)

// pool is the connections of a client and of those that succeed it. A server's
// settings stand for it here, so one that has changed shares nothing with its past.
type pool struct {
	transport http.RoundTripper
	links     bounded.Cache[linkKey, *link] // all but those to stdio servers

	// lists has the tool lists by their digests.
	lists bounded.Cache[linkKey, *toolList]
	// silences has, by server and user, the lists that timed out.
	silences bounded.Cache[linkKey, *Error]
	// warned has what the log has said of the settings.
	warned sync.Map

	mu sync.Mutex
	// clients has those that are open.
	clients    map[*Client]struct{}
	sessions   map[*session]struct{}
	background sync.WaitGroup
}

type linkKey struct {
	server *Server
	grant  string // by poolKey
}

func newPool(first *Client, transport http.RoundTripper, idle time.Duration) *pool {
	return &pool{
		transport: transport,
		clients:   map[*Client]struct{}{first: {}},
		sessions:  map[*session]struct{}{},
		silences:  otter.Must(&otter.Options[linkKey, *Error]{MaximumSize: maxLinks, ExpiryCalculator: otter.ExpiryWriting[linkKey, *Error](silenceMemory)}),
		lists: otter.Must(&otter.Options[linkKey, *toolList]{
			MaximumWeight:    maxListBytes,
			Weigher:          func(_ linkKey, list *toolList) uint32 { return list.weight },
			ExpiryCalculator: otter.ExpiryAccessing[linkKey, *toolList](idle),
		}),
		links: otter.Must(&otter.Options[linkKey, *link]{
			MaximumSize:      maxLinks,
			ExpiryCalculator: otter.ExpiryAccessing[linkKey, *link](idle),
			OnDeletion:       func(e otter.DeletionEvent[linkKey, *link]) { e.Value.evict() },
		}),
	}
}

// Succeed has c share the sessions and processes of previous, which must be open,
// for the servers whose settings are the same in both. Call it before c is used.
func (c *Client) Succeed(previous *Client, same func(server string) bool) {
	c.links.StopAllGoroutines()
	c.silences.StopAllGoroutines()
	c.lists.StopAllGoroutines()
	c.pool, c.options.Transport = previous.pool, previous.transport
	for name, server := range previous.servers {
		if c.servers[name] == nil || c.servers[name].Timeout != server.Timeout || !same(name) {
			continue
		}
		c.servers[name] = server
		if l, ok := previous.shared[name]; ok {
			c.shared[name] = l
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clients[c] = struct{}{}
}

// Close ends every session and stops every stdio server, but for those that an
// open client shares. Requests that are still running on them fail.
func (c *Client) Close() error {
	c.mu.Lock()
	_, open := c.clients[c]
	delete(c.clients, c)
	for s := range c.sessions {
		if open && !c.wants(s) {
			c.background.Go(s.close)
		}
	}
	last := len(c.clients) == 0
	c.mu.Unlock()
	if !last {
		return nil
	}

	c.background.Wait()
	c.links.StopAllGoroutines()
	c.silences.StopAllGoroutines()
	c.lists.StopAllGoroutines()
	(&http.Client{Transport: c.transport}).CloseIdleConnections()
	for _, server := range c.servers {
		if server.roundTripper != nil {
			(&http.Client{Transport: server.roundTripper}).CloseIdleConnections()
		}
	}
	return nil
}

// wants reports whether an open client has the server of s. It needs mu.
func (p *pool) wants(s *session) bool {
	for c := range p.clients {
		if c.servers[s.link.name] == s.link.server {
			return true
		}
	}
	return false
}

// track makes Close end s. It reports false if it is too late for that.
func (p *pool) track(s *session) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	wanted := p.wants(s)
	if wanted {
		p.sessions[s] = struct{}{}
	}
	return wanted
}

func (p *pool) untrack(s *session) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.sessions, s)
}

// spawn runs f in the background, unless every client is closed. The last Close waits for it.
func (p *pool) spawn(f func()) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.clients) > 0 {
		p.background.Go(f)
	}
	return len(p.clients) > 0
}

// poolKey tells apart the sessions and tool lists of grants: it differs when
// the issuer, subject, agent, server, connection or granted scopes do.
func poolKey(g broker.Grant) string {
	return callerOf(g) + "\x00" + g.Server + "\x00" + g.ConnectionID + "\x00" + strings.Join(g.Granted, " ")
}
