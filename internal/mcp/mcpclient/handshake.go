package mcpclient

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/mark3labs/mcp-go/client/transport"
	"github.com/mark3labs/mcp-go/mcp"
)

// probeTimeout is how long an older server may ignore server/discover.
const probeTimeout = 5 * time.Second

// Info is what a server says about itself.
type Info struct {
	Capabilities map[string]json.RawMessage `json:"capabilities"`
	Instructions string                     `json:"instructions"`
	// Self is in the _meta of server/discover.
	Self struct{ Name, Title string } `json:"serverInfo"`
}

// negotiate returns a session on the pinned revision, or else on the newest
// that the server speaks. The caller must release it.
func (l *link) negotiate(ctx context.Context, a *attempt) (*session, error) {
	if s := l.takeUp(ctx); s != nil {
		return s, nil
	}
	s, err := l.dial(ctx, a, "")
	if err != nil {
		return nil, err
	}
	switch pinned := l.server.ProtocolVersion; {
	case mcp.IsModernProtocol(pinned):
		err = s.discover(ctx, a)
	case pinned != "" || l.server.Transport == transportSSE:
		err = s.initialize(ctx, a)
	default:
		s, err = s.probe(ctx, a)
	}
	if err != nil {
		if s != nil {
			s.release()
		}
		return nil, err
	}
	s.keep(ctx)
	return s, nil
}

// probe tries the stateless revision, then the older handshake. It returns the
// session that is left, which is a new one if the probe killed a process.
func (s *session) probe(ctx context.Context, a *attempt) (*session, error) {
	probeCtx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	err := s.discover(probeCtx, a)
	if err == nil || ctx.Err() != nil || isOutage(err, a) {
		return s, err
	}

	if s.broken() {
		s.release()
		if s, err = s.link.dial(ctx, a, ""); err != nil {
			return nil, err
		}
	}
	err = s.initialize(ctx, a)
	if codeOf(err) == mcp.UNSUPPORTED_PROTOCOL_VERSION && probeCtx.Err() != nil {
		err = s.discover(ctx, a) // It was slow to start, not old.
	}
	return s, err
}

// isOutage tells a failure that says nothing about the server's revision from
// one that does. Falling back on a 503 would downgrade the session for good.
func isOutage(err error, a *attempt) bool {
	answer, ok := errors.AsType[*answerError](err)
	if !ok {
		return a.neverArrived(err)
	}
	return slices.Contains([]int{
		http.StatusUnauthorized, http.StatusTooManyRequests,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout,
	}, answer.status)
}

func (s *session) discover(ctx context.Context, a *attempt) error {
	s.setVersion(cmp.Or(s.link.server.ProtocolVersion, mcp.LATEST_PROTOCOL_VERSION))
	r := request{method: mcp.MethodServerDiscover}
	raw, err := s.send(ctx, a.reset(), r)
	if slices.Contains(supportedVersions(err), s.version()) {
		// As during a rollout, when replicas differ in what they speak.
		raw, err = s.send(ctx, a.reset(), r)
	}
	if err != nil {
		return err
	}

	var result struct {
		Info
		SupportedVersions []string                   `json:"supportedVersions"`
		Meta              map[string]json.RawMessage `json:"_meta"`
	}
	if err := json.Unmarshal(raw.Bytes(), &result); err != nil || !slices.Contains(result.SupportedVersions, s.version()) {
		return protocolError("does not speak MCP revision " + s.version())
	}
	s.info = result.Info
	_ = json.Unmarshal(result.Meta[mcp.MetaKeyServerInfo], &s.info.Self) // A server need not name itself.
	return nil
}

// supportedVersions returns the revisions that a refusal offers instead.
func supportedVersions(err error) (versions []string) {
	if answer, ok := errors.AsType[*answerError](err); ok && answer.rpc.Code == mcp.UNSUPPORTED_PROTOCOL_VERSION {
		data, _ := answer.rpc.Data.(map[string]any)
		supported, _ := data["supported"].([]any)
		for _, version := range supported {
			versions = append(versions, fmt.Sprint(version))
		}
	}
	return versions
}

func (s *session) initialize(ctx context.Context, a *attempt) error {
	pinned := s.link.server.ProtocolVersion
	s.setVersion("")
	raw, err := s.send(ctx, a.reset(), request{method: mcp.MethodInitialize, params: map[string]any{
		"protocolVersion": cmp.Or(pinned, mcp.LATEST_LEGACY_PROTOCOL_VERSION),
		"clientInfo":      clientInfo(),
		"capabilities":    s.link.peer.declared(),
	}})
	if err != nil {
		return err
	}

	var result struct {
		Info
		ProtocolVersion string `json:"protocolVersion"`
	}
	switch err := json.Unmarshal(raw.Bytes(), &result); {
	case err != nil:
		return protocolError("gave an answer to initialize that is not MCP")
	case !mcp.IsValidProtocolVersion(result.ProtocolVersion):
		return protocolError(fmt.Sprintf("speaks MCP revision %q, which Deputy does not", clip(result.ProtocolVersion)))
	case pinned != "" && result.ProtocolVersion != pinned:
		return protocolError(fmt.Sprintf("speaks MCP revision %s, but protocol_version is %s", result.ProtocolVersion, pinned))
	}
	s.info = result.Info
	s.setVersion(result.ProtocolVersion)
	return s.notify(a.reset().attach(ctx), mcp.MethodNotificationInitialized, nil)
}

func (s *session) setVersion(version string) {
	s.revision.Store(version)
	if conn, ok := s.transport.(transport.HTTPConnection); ok {
		conn.SetProtocolVersion(version)
	}
}
