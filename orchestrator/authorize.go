package orchestrator

import (
	"context"
	"errors"
	"slices"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/sets"
)

// serverAccess is a turn's access to one server.
type serverAccess struct {
	server Server
	// scopes are those that the user's words, or the user's yes, cover.
	scopes       []string
	grant        broker.Grant
	tools        []Tool
	instructions string
	// obstacle says what is missing, if anything.
	obstacle *Obstacle
}

// authorize gets a credential and the tools of each picked server, side by
// side. The turn goes on with whatever it got.
func (t *turn) authorize(ctx context.Context, picks []Pick) {
	var routed []*serverAccess
	for _, pick := range picks {
		// A resumed turn's server may have left the config since.
		if server, known := t.server(pick.Name); known {
			routed = append(routed, &serverAccess{server: server, scopes: pick.Scopes})
		}
	}
	parallel.Each(routed, parallel.All, func(_ int, s *serverAccess) { t.connect(ctx, s) })

	t.routed = make(map[string]*serverAccess, len(routed))
	for _, s := range routed {
		t.routed[s.server.Name] = s
		if t.tools == nil { // Most turns have one server, whose list then needs no copy.
			t.tools = slices.Clip(s.tools)
		} else {
			t.tools = append(t.tools, s.tools...)
		}
		if s.instructions != "" {
			t.instructions = append(t.instructions, Instructions{s.server.Name, s.instructions})
			t.ledger.instructed, t.outsideText = true, true
		}
		if s.obstacle != nil {
			t.obstacles = append(t.obstacles, *s.obstacle)
		}
	}
}

func (t *turn) connect(ctx context.Context, s *serverAccess) {
	name := s.server.Name
	s.grant = t.token(ctx, name, s.scopes, "")
	if s.grant.Outcome != broker.Granted {
		s.obstacle = &Obstacle{Server: name, Reason: s.grant.Reason}
		if s.grant.Outcome != broker.Failed {
			s.obstacle.Scopes = sets.Without(s.grant.Requested, s.grant.Granted)
		}
	}
	if !s.grant.OK() {
		return
	}

	var err error
	s.tools, err = t.Guard.Tools(ctx, s.grant)
	if lapsed, ok := errors.AsType[*broker.GrantError](err); ok && lapsed.Grant.ConnectURL != "" {
		s.grant, s.obstacle = lapsed.Grant, &Obstacle{Server: name, Reason: lapsed.Grant.Reason}
		t.showToken(s.grant, "", 0)
	} else if err != nil && ctx.Err() == nil {
		s.obstacle = &Obstacle{Server: name, Reason: err.Error()}
		t.emit(Notice{Server: name, Message: s.obstacle.Reason})
	}
	if len(s.tools) > 0 && t.Instructions != nil {
		s.instructions = t.Instructions(ctx, s.grant)
	}
}

// token asks for a credential and shows the decision.
func (t *turn) token(ctx context.Context, server string, scopes []string, callID string) broker.Grant {
	began := time.Now()
	grant := t.Guard.Authorize(ctx, t.user, server, scopes)
	if grant.SignInEnded {
		grant.Outcome = broker.Failed // Nobody judged the user's access.
		t.signInEnded.Store(&Failure{Code: "invalid_token", Message: grant.Reason})
	}
	grant.Server = server
	t.showToken(grant, callID, time.Since(began))
	return grant
}

func (t *turn) showToken(grant broker.Grant, callID string, took time.Duration) {
	event := Token{
		Server:     grant.Server,
		Method:     grant.Method,
		Outcome:    grant.Outcome,
		Requested:  grant.Requested,
		Granted:    grant.Granted,
		Reason:     grant.Reason,
		RefusedBy:  refuser(grant),
		Cached:     grant.Cached,
		Claims:     grant.Claims,
		Hops:       grant.Hops,
		CallID:     callID,
		ConnectURL: grant.ConnectURL,
		DurationMS: took.Milliseconds(),
	}
	if event.Claims == nil {
		event.Claims = map[string]any{}
	}
	if event.Hops == nil {
		event.Hops = []broker.Hop{}
	}
	t.emit(event)
}

// held returns the scopes that a call may use without asking. A provider may
// grant more than it was asked for, and the surplus does not count.
func (s *serverAccess) held() []string {
	if len(s.server.Scopes) == 0 {
		return s.grant.Granted
	}
	return sets.Intersect(s.grant.Granted, s.scopes)
}

// with returns the grant as it would be with scopes too.
func (s *serverAccess) with(scopes []string) broker.Grant {
	grant := s.grant
	grant.Granted = sets.Union(grant.Granted, scopes)
	return grant
}

// tool finds a tool that the turn offered to the model.
func (t *turn) tool(server, name string) (*serverAccess, Tool, bool) {
	if s := t.routed[server]; s != nil {
		if i := slices.IndexFunc(s.tools, func(tool Tool) bool { return tool.Name == name }); i >= 0 {
			return s, s.tools[i], true
		}
	}
	return nil, Tool{}, false
}
