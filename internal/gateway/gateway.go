// Package gateway lets outside agents reach the configured MCP servers as the
// user who signed in, through the same guard and audit log as the chat.
//
// /mcp/{server} is that server, and /mcp is all of them as one. What the
// gateway must remember is sealed into what it hands out, or is in the live
// store, so any replica can take any request.
package gateway

import (
	"net/http"
	"strings"

	"example.com/deputy/internal/agents"
	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/serve"
	"example.com/deputy/internal/platform/weburl"
)

const basePath = "/mcp"

// Config is what a [Gateway] is made of.
type Config struct {
	Settings
	// PublicURL has no trailing slash.
	PublicURL string
	// Issuer is where clients are sent to sign in.
	Issuer string
	Agents map[string]Agent
	// CallsPerMinute is per user. It and RequestBytes are off at zero.
	CallsPerMinute int
	RequestBytes   int64

	// OpenStream counts a stream until closed is called, or refuses it.
	OpenStream func(userID string) (closed func(), err error)

	// Verifier must take any audience: the gateway checks it for each path.
	Verifier *verify.Verifier
	Blocks   *agents.Registry
	Guard    *guard.Guard
	Live     kv.Store
	Key      *secret.Key
}

// Gateway is the handler for the paths that [Handles] reports.
type Gateway struct {
	cfg       Config
	guard     *guard.Guard
	relay     guard.Relay
	origins   resource.Origins
	sessions  *secret.Box
	handles   *secret.Box
	addresses addresses
	proofs    *dpop.Checker
	servers   map[string]*server
	agents    map[string]*agent // by name
	clients   map[string]*agent // by client id, or wildcard
	forms     bounded.Memo[toolForm, *formedTool]
}

// New returns a gateway. It owns nothing, and needs no closing.
func New(cfg Config) *Gateway {
	g := &Gateway{
		cfg:       cfg,
		guard:     cfg.Guard,
		relay:     cfg.Guard.Harmless(),
		origins:   append(resource.Origins{cfg.PublicURL}, cfg.AllowedOrigins...),
		sessions:  cfg.Key.Box("gateway sessions"),
		handles:   cfg.Key.Box("gateway handles"),
		addresses: weburl.Spellings(cfg.PublicURL),
		proofs:    newProofChecker(cfg.Live),
		servers:   map[string]*server{},
		agents:    map[string]*agent{},
		clients:   map[string]*agent{},
		forms:     bounded.Memo[toolForm, *formedTool]{MaxBytes: maxFormBytes},
	}
	for _, s := range cfg.Guard.Servers {
		g.servers[s.Name] = newServer(s)
	}
	for name, settings := range cfg.Agents {
		g.agents[name] = newAgent(name, settings, cfg.Guard.Servers)
		for _, client := range settings.ClientIDs {
			g.clients[client] = g.agents[name]
		}
	}
	return g
}

// Handles reports whether path is one of the gateway's.
func Handles(path string) bool {
	for _, prefix := range []string{basePath, resource.MetadataPath} {
		if rest, ok := strings.CutPrefix(path, prefix); ok && (rest == "" || rest[0] == '/') {
			return true
		}
	}
	return false
}

// request is one HTTP request on its way through the gateway.
type request struct {
	*Gateway
	w http.ResponseWriter
	r *http.Request
	// target is the server that the path names, or "" for all of them.
	target string
	caller caller
	// session and declared are what the request's Mcp-Session-Id opened to, if it has one.
	session  string
	declared declaration
	body     []byte
	message  jsonrpc.Message
	// named is the tool, prompt, resource or task, as the client named it.
	named string
	// outbox is set while the gateway answers the request itself.
	outbox *outbox
}

func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if path, ok := strings.CutPrefix(r.URL.Path, resource.MetadataPath); ok {
		g.serveMetadata(w, r, path)
		return
	}
	if !g.origins.Allows(r) {
		apierr.Write(w, r, apierr.New(apierr.Forbidden, "Pages of the origin %.100q may not call the gateway; gateway.allowed_origins lists those that may.", r.Header.Get("Origin")))
		return
	}
	if resource.CORS(w, r) {
		return
	}

	r = r.WithContext(guard.WithClientAddress(r.Context(), serve.ClientAddr(r)))
	q := &request{Gateway: g, w: w, r: r, target: targetOf(r.URL.Path)}
	if err := q.serve(); err != nil {
		q.fail(q.cutOff(err))
	}
}

// serve answers the request, or returns an error having written nothing.
func (q *request) serve() error {
	if err := q.admit(); err != nil {
		return err
	}
	if err := q.openSession(); err != nil {
		return err
	}
	if err := q.read(); err != nil {
		return err
	}
	if q.r.Method == http.MethodGet || q.message.Method == methodListen {
		closed, err := q.cfg.OpenStream(q.caller.user.ID())
		if err != nil {
			return err
		}
		defer closed()
	}
	if q.named = named(q.message); q.message.Method == methodInitialize {
		q.declare()
	}
	if q.guard.CanForward(q.target) {
		return q.proxy()
	}
	return q.serveLocally()
}

func targetOf(path string) string { return strings.Trim(strings.TrimPrefix(path, basePath), "/") }

// read takes in the one message of a POST. The body of any other request is
// never passed on.
func (q *request) read() (err error) {
	switch q.r.Method {
	case http.MethodGet, http.MethodDelete:
		return nil
	case http.MethodPost:
	default:
		q.w.Header().Set("Allow", "GET, POST, DELETE")
		return apierr.New(apierr.MethodNotAllowed, "An MCP endpoint takes GET, POST and DELETE.")
	}

	if q.body, err = apierr.ReadBody(q.w, q.r, q.cfg.RequestBytes); err != nil {
		return err
	}
	q.message, err = readMessage(q.r.Header, q.body)
	return err
}
