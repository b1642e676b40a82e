package gateway

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/guard"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/parallel"
	"example.com/deputy/internal/platform/sets"
)

const (
	// listenWait is how long a stream's start waits for the servers' streams.
	listenWait = 3 * time.Second
	// listenRetry is how often a server that is down is tried again, and how long
	// a stream may outlast its session.
	listenRetry = 5 * time.Second
	// maxWatched bounds the resources of one subscriptions/listen.
	maxWatched = 256
)

// listChanges maps what a subscriptions/listen can ask for to its notification.
var listChanges = map[string]string{
	"toolsListChanged":     mcp.MethodNotificationToolsListChanged,
	"promptsListChanged":   mcp.MethodNotificationPromptsListChanged,
	"resourcesListChanged": mcp.MethodNotificationResourcesListChanged,
}

// listening is a GET, which gets all that belongs to its session, or a
// subscriptions/listen, which gets what it names.
type listening struct {
	*request
	subscriber string
	// wanted are the members of its filter, and uris its resources, by server.
	wanted map[string]json.RawMessage
	uris   map[string][]string

	mu sync.Mutex
	// watched are those of its resources that a server has agreed to.
	watched []string
}

// listen streams the notifications of every server behind the address.
func (q *request) listen(ctx context.Context) error {
	l, err := q.newListening(ctx)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	var watchers sync.WaitGroup
	defer watchers.Wait()
	defer stop()

	starting, started := context.WithTimeout(ctx, listenWait)
	defer started()
	var pending []context.Context
	for _, server := range q.reachable() {
		wait, ready := context.WithCancel(starting)
		pending = append(pending, wait)
		watchers.Go(func() { l.watch(ctx, q.routeTo(server, ""), ready) })
	}
	for _, wait := range pending {
		<-wait.Done()
	}

	r := &response{request: q}
	r.send(l.acknowledgement(ctx))
	for checks := time.Tick(listenRetry); ctx.Err() == nil; {
		select {
		case m := <-q.outbox.queue:
			if m, ok := m.shown(ctx); ok && l.wants(m) {
				r.send(l.labelled(m).encode(ctx))
			}
		case <-checks:
			if q.checkSession(ctx) != nil {
				stop()
			}
		case <-ctx.Done():
		}
	}
	if !q.modern() {
		r.stream.close()
		return nil
	}
	return r.end(q.fitResult(rawjson.Split(l.labelled(outgoing{}).Params)), nil)
}

func (q *request) newListening(ctx context.Context) (*listening, error) {
	if !q.merged() { // With one server, a refusal is the answer.
		if _, err := q.authorize(ctx, q.target, nil); err != nil {
			return nil, err
		}
	}
	q.outbox = q.newOutbox()
	l := &listening{request: q, subscriber: q.peer().ID, wanted: rawjson.Members(q.message.Params["notifications"]), uris: map[string][]string{}}
	if q.modern() {
		l.subscriber = rand.Text()
	}
	uris := rawjson.Elements(l.wanted["resourceSubscriptions"])
	if len(uris) > maxWatched {
		return nil, invalidParams("One stream can watch %d resources.", maxWatched)
	}
	for _, uri := range uris {
		if rt, err := q.routeByURI(rawjson.Text(uri)); err == nil { // The acknowledgement leaves out the others.
			l.uris[rt.server] = append(l.uris[rt.server], rt.Name)
		}
	}
	return l, nil
}

// watch listens to one server until ctx ends, or the user is refused.
func (l *listening) watch(ctx context.Context, rt *route, ready func()) {
	defer ready()
	for missed := false; ; missed = true {
		err := l.watchOnce(ctx, rt, sync.OnceFunc(func() {
			if ready(); missed { // Its lists were empty meanwhile, or may have changed.
				for _, method := range listChanges {
					l.outbox.offer(outgoing{Method: method})
				}
			}
		}))
		if ready(); !apierr.Is(err, apierr.Unavailable) || parallel.Sleep(ctx, listenRetry) != nil {
			return
		}
	}
}

func (l *listening) watchOnce(ctx context.Context, rt *route, ready func()) (err error) {
	if rt.access, err = l.authorize(ctx, rt.server, nil); err != nil {
		return err
	}
	grant, hooks := rt.access.Grant, rt.hooks()
	if l.modern() {
		hooks.Ask = nil
	}
	for _, uri := range l.uris[rt.server] {
		if l.relay.Subscribe(ctx, grant, l.subscriber, uri) != nil {
			continue
		}
		defer l.relay.Unsubscribe(context.WithoutCancel(ctx), grant, l.subscriber, uri) //nolint:errcheck // Nobody gets the updates that may still come.
		l.mu.Lock()
		l.watched = sets.Union(l.watched, []string{rt.showURI(uri)})
		l.mu.Unlock()
	}
	err = l.relay.Listen(ctx, grant, l.subscriber, hooks, ready)
	if failure, failed := errors.AsType[*guard.ServerError](err); failed && !failure.Denied() {
		return apierr.New(apierr.Unavailable, "%s", failure)
	}
	return err
}

// acknowledgement is the first message of a subscriptions/listen. A GET has none.
func (l *listening) acknowledgement(ctx context.Context) []byte {
	if !l.modern() {
		return nil
	}
	agreed := map[string]any{}
	for name := range listChanges {
		if string(l.wanted[name]) == "true" {
			agreed[name] = true
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.watched) > 0 {
		agreed["resourceSubscriptions"] = l.watched
	}
	return l.labelled(outgoing{Method: string(mcp.MethodNotificationSubscriptionsAcknowledged), Params: rawjson.With(nil, "notifications", rawjson.Of(agreed))}).encode(ctx)
}

func (l *listening) wants(m outgoing) bool {
	if !l.modern() {
		return true
	}
	for name, method := range listChanges {
		if m.Method == method {
			return string(l.wanted[name]) == "true"
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	uri := gjson.GetBytes(m.Params, "uri").Str // It may be that of a part of the resource.
	return m.Method == mcp.MethodNotificationResourceUpdated && slices.ContainsFunc(l.watched, func(watched string) bool { return strings.HasPrefix(uri, watched) })
}

// labelled names the client's subscription in place of any of Deputy's own.
func (l *listening) labelled(m outgoing) outgoing {
	if l.modern() {
		m.Params = rawjson.With(m.Params, "_meta", rawjson.With(rawjson.Members(m.Params)["_meta"], mcp.MetaKeySubscriptionID, l.message.ID))
	} else {
		m.Params = rawjson.Without(m.Params, "_meta", mcp.MetaKeySubscriptionID)
	}
	return m
}
