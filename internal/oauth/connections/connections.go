// Package connections lets each user connect their own account on a server that
// has a login of its own, by OAuth or with a key, and keeps the credentials.
//
// For OAuth it is the client that the MCP authorization specification describes:
// discover.go finds the login, client.go gets a client id, authorize.go runs the
// code flow, and credential.go refreshes. No credential is cached, so every
// replica sees a change at once.
package connections

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/sync/singleflight"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/internal/platform/publicweb"
)

// The auth methods of a connection.
const (
	OAuth   = "oauth"
	UserKey = "user_key"
)

// The paths, under the public URL, that authorization servers know Deputy by.
const (
	CallbackPath       = "/connect/callback"
	ClientDocumentPath = "/oauth/client.json"
)

// Server is a server that users connect, or with no auth method, one that may
// turn out to be.
type Server struct {
	broker.Server
	// Headers go with each request to its URL, and to no address of its login.
	Headers map[string]identity.Secret
	// Transport, if set, reaches it in place of [Config.Transport].
	Transport http.RoundTripper
}

// Config is what a [Service] needs. [Service.Describe] needs no Store or Live.
type Config struct {
	Servers   map[string]Server
	PublicURL string
	Store     *Store
	// Live holds locks and the attempts that are under way.
	Live kv.Store
	// Transport reaches what the operator named, and Public what a public server did.
	Transport http.RoundTripper
	Public    publicweb.Fetcher
	// Now defaults to time.Now.
	Now func() time.Time
}

// Service implements [broker.Connections]. It is safe for concurrent use, also by
// replicas that share the database, Live and the secret key. The errors of its
// other methods are meant for [apierr.Write].
type Service struct {
	config    Config
	servers   map[string]*server
	refreshes singleflight.Group
}

type server struct {
	Server
	name, method string
	// address stands for the method and the URL. A connection is good for one only.
	address   string
	scopes    []string
	detection detection
}

// New makes no request.
func New(config Config) *Service {
	if config.Now == nil {
		config.Now = time.Now
	}
	config.Transport = cmp.Or(config.Transport, http.DefaultTransport)
	s := &Service{config: config, servers: map[string]*server{}}
	for name, settings := range config.Servers {
		settings.Transport = cmp.Or(settings.Transport, config.Transport)
		srv := &server{Server: settings, name: name, method: cmp.Or(settings.Auth.Method, OAuth)}
		srv.address = digest(srv.method, srv.URL)
		for _, scope := range settings.Scopes {
			srv.scopes = append(srv.scopes, scope.Name)
		}
		s.servers[name] = srv
	}
	return s
}

// Method returns how a server is connected, with the operator's help on getting a
// key. It is empty for a server that cannot be.
func (s *Service) Method(name string) (method, help string) {
	if srv := s.servers[name]; srv != nil {
		return srv.method, srv.Auth.Help
	}
	return "", ""
}

// Unknown is the error for a server that is not there to be connected.
func Unknown(name string) error {
	return apierr.New(apierr.NotFound, "There is no server named %.64q that you can connect.", name)
}

func (s *Service) server(name, method string) (*server, error) {
	switch srv := s.servers[name]; {
	case srv == nil:
		return nil, Unknown(name)
	case srv.method != method && method == UserKey:
		return nil, apierr.New(apierr.InvalidRequest, "%s takes no key. If it has a login of its own, connect it at %s.", name, s.connectURL(name))
	case srv.method != method:
		return nil, apierr.New(apierr.InvalidRequest, "%s takes a key, and has no login to go to.", name)
	default:
		return srv, nil
	}
}

func (s *Service) connectURL(name string) string { return s.config.PublicURL + "/connect/" + name }

func (s *Service) callback() string { return s.config.PublicURL + CallbackPath }

func digest(parts ...string) string { return fmt.Sprintf("%x", sha256.Sum256(rawjson.Of(parts))) }
