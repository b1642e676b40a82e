package mcpclient

import (
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/broker"
	"example.com/deputy/internal/platform/parallel"
)

const (
	// feedIdle is how long a feed stays open after its last use.
	feedIdle = 10 * time.Second
	// feedWait is how long its first user waits for a feed to open. Some servers
	// send no header until they have an event.
	feedWait = time.Second
	// feedRetry is how long a feed that could not be opened is left alone.
	feedRetry = 15 * time.Second
)

// feed is a stream for what a server sends outside any request: a GET before
// 2026-07-28, and since then a subscriptions/listen.
type feed struct {
	idle  *time.Timer
	ready chan struct{}
}

// keepFeed opens the feed for the updates of uri, or with none for all else, or
// keeps it open. A process or an HTTP+SSE stream of an older revision is its own feed.
func (s *session) keepFeed(ctx context.Context, grant broker.Grant, uri string) {
	if !s.modern() && s.link.server.Transport != transportHTTP {
		return
	}
	s.feeding.Lock()
	f, running := s.feeds[uri]
	if running {
		f.idle.Reset(feedIdle)
	} else {
		f = s.startFeed(grant, uri)
		s.feeds[uri] = f
	}
	s.feeding.Unlock()

	select {
	case <-f.ready:
	case <-ctx.Done():
	}
}

func (s *session) startFeed(grant broker.Grant, uri string) *feed {
	ctx, stop := context.WithCancel(s.ctx)
	f := &feed{ready: make(chan struct{})}
	ready := sync.OnceFunc(func() { close(f.ready) })
	if s.slowFeed.Load() {
		ready()
	}
	slow := time.AfterFunc(feedWait, func() { s.slowFeed.Store(true); ready() })
	f.idle = time.AfterFunc(feedIdle, func() {
		s.feeding.Lock()
		defer s.feeding.Unlock()
		if uri == "" && ctx.Err() == nil && s.open.newest() != nil { // The server may yet ask about that request.
			f.idle.Reset(feedIdle)
		} else {
			stop()
		}
	})

	s.link.client.spawn(func() {
		a := &attempt{grant: grant, cleanup: true}
		err := s.readFeed(ctx, a, uri, func() { slow.Stop(); ready() })
		slow.Stop()
		ready()
		answer, refused := errors.AsType[*answerError](err)
		switch {
		case refused && (answer.status == http.StatusMethodNotAllowed || answer.rpc.Code == mcp.METHOD_NOT_FOUND), errors.Is(err, errNoFeed):
			<-s.ctx.Done() // There will never be one.
		case err != nil:
			_ = parallel.Sleep(ctx, feedRetry) // An early end only hastens what follows.
		}
		s.feeding.Lock()
		defer s.feeding.Unlock()
		stop()
		f.idle.Stop()
		delete(s.feeds, uri)
	})
	return f
}

var errNoFeed = errors.New("the server announces no changes")

func (s *session) readFeed(ctx context.Context, a *attempt, uri string, ready func()) error {
	if s.modern() {
		wanted := map[string]any{}
		for _, list := range []string{"tools", "prompts", "resources"} {
			if uri == "" && gjson.GetBytes(s.info.Capabilities[list], "listChanged").Bool() {
				wanted[list+"ListChanged"] = true
			}
		}
		if uri != "" {
			wanted["resourceSubscriptions"] = []string{uri}
		} else if len(wanted) == 0 {
			return errNoFeed
		}
		_, err := s.send(ctx, a, request{method: mcp.MethodSubscriptionsListen, params: map[string]any{"notifications": wanted}, acknowledged: ready})
		return err
	}

	response, err := s.exchange(a.attach(ctx), http.MethodGet, s.link.server.URL, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	ready()
	if !isStream(response) {
		return errNoFeed
	}
	_, _ = io.Copy(io.Discard, response.Body) // Reading taps it. However it ends, it may be opened again.
	return nil
}
