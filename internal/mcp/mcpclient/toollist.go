package mcpclient

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/mark3labs/mcp-go/mcp"

	"example.com/deputy/broker"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/wildcard"
	"example.com/deputy/orchestrator"
)

const (
	maxToolPages = 1000
	// maxListBytes bounds all the lists that are kept. One that had to go is fetched again.
	maxListBytes = 64 << 20
	// silenceMemory is how long it is remembered that a server let a list time out.
	// Meanwhile a caller waits only silenceWait for the next try, which goes on without them.
	silenceMemory = 10 * time.Minute
	silenceWait   = time.Second
)

// toolList is never changed once it is stored. All who are shown the same tools
// by a server share one.
type toolList struct {
	tools  []orchestrator.Tool
	byName map[string]int
	// unmatched is what [Client.Unmatched] returns.
	unmatched []string
	// weight is about the bytes that it holds.
	weight uint32
}

// sighting says which list a link was last given.
type sighting struct {
	key linkKey
	// asked is when the request for it was begun, and fetched when that ended.
	asked, fetched time.Time
	// life is how long the server lets it be kept.
	life time.Duration
	// scopes are those that it was fetched with, by which a server may list.
	scopes []string
}

// freshness says which lists will do for a caller. One that was asked for after
// they came is as good as their own, however briefly it may be kept: so callers
// who wait behind one request for a list share the next.
type freshness struct {
	came   time.Time
	maxAge time.Duration
}

func (f freshness) admits(seen *sighting) bool {
	return seen.asked.After(f.came) || time.Since(seen.fetched) < min(f.maxAge, seen.life)
}

func (c *Client) toolList(ctx context.Context, grant broker.Grant, fresh freshness) (*toolList, *Error) {
	l, failure := c.link(ctx, grant)
	if failure != nil {
		return nil, failure
	}
	if list := l.cachedTools(grant, fresh); list != nil {
		return list, nil
	}

	var giveUp <-chan time.Time
	silence := l.silence(grant)
	if silence != nil {
		if !l.listing.TryAcquire(1) {
			return nil, silence
		}
		l.listing.Release(1)
		giveUp = time.After(silenceWait)
	}

	// A list outlives its caller, so that the next one has it, or knows that none comes.
	var list *toolList
	done := make(chan *Error, 1)
	if !c.spawn(func() {
		var failure *Error
		list, failure = l.refreshTools(context.WithoutCancel(ctx), grant, fresh)
		done <- failure
	}) {
		return nil, l.explain(ctx, &attempt{}, errClosed)
	}
	select {
	case failure := <-done:
		return list, failure
	case <-giveUp:
		return nil, silence
	case <-ctx.Done():
		return nil, l.explain(ctx, &attempt{}, ctx.Err())
	}
}

// silence returns the remembered failure of the user's last list, if that timed out.
func (l *link) silence(grant broker.Grant) *Error {
	failure, _ := l.client.silences.GetIfPresent(linkKey{l.server, grant.User.ID()})
	return failure
}

func (l *link) refreshTools(ctx context.Context, grant broker.Grant, fresh freshness) (*toolList, *Error) {
	ctx, cancel := l.server.bound(ctx)
	defer cancel()
	if err := l.listing.Acquire(ctx, 1); err != nil {
		return nil, l.explain(ctx, &attempt{}, err)
	}
	defer l.listing.Release(1)
	if list := l.cachedTools(grant, fresh); list != nil {
		return list, nil
	}

	asked := time.Now()
	pages, life, failure := l.fetchTools(ctx, grant)
	if key := (linkKey{l.server, grant.User.ID()}); failure != nil && errors.Is(failure, context.DeadlineExceeded) {
		_, _ = l.client.silences.Set(key, &Error{cause: failure.cause, message: failure.message + " That was the last time that it was asked; Deputy is asking again."})
	} else {
		_, _ = l.client.silences.Invalidate(key)
	}
	if failure != nil {
		return nil, failure
	}
	key, list := l.listOf(ctx, pages)
	l.tools.Store(&sighting{key, asked, time.Now(), life, grant.Granted})
	return list, nil
}

func (l *link) cachedTools(grant broker.Grant, fresh freshness) *toolList {
	seen := l.tools.Load()
	if seen != nil && fresh.admits(seen) && (l.shared() || slices.Equal(seen.scopes, grant.Granted)) {
		list, _ := l.client.lists.GetIfPresent(seen.key)
		return list
	}
	return nil
}

// fetchTools reads pages until there is no cursor or one comes round again. It
// returns the array of tools of each.
func (l *link) fetchTools(ctx context.Context, grant broker.Grant) (pages []json.RawMessage, life time.Duration, _ *Error) {
	life = l.client.options.ToolsTTL
	seen := map[string]bool{}
	r := request{method: mcp.MethodToolsList}
	for size := 0; len(seen) < maxToolPages && size <= MaxMessageBytes; {
		raw, failure := l.request(ctx, grant, r)
		// The server has only resources or prompts, or did mean its empty cursor as the end.
		if failure != nil && failure.Code != mcp.METHOD_NOT_FOUND && (failure.Code == 0 || r.params["cursor"] != "") {
			return nil, 0, failure
		}
		var page struct {
			NextCursor *string  `json:"nextCursor"`
			TTL        *float64 `json:"ttlMs"`
		}
		// The tools are not decoded until they prove to be new.
		tools := json.RawMessage("[]")
		rest := raw.Edit(func(listed json.RawMessage) json.RawMessage { tools = listed; return nil }, "tools")
		if failure == nil && (json.Unmarshal(rest.Bytes(), &page) != nil || tools[0] != '[' && string(tools) != "null") {
			return nil, 0, &Error{message: fmt.Sprintf("The server %s gave a tool list that is not MCP.", l.name)}
		}
		pages = append(pages, tools)
		if page.TTL != nil && *page.TTL < float64(life.Milliseconds()) {
			life = time.Duration(max(0, *page.TTL)) * time.Millisecond
		}
		if page.NextCursor == nil || seen[*page.NextCursor] {
			return pages, life, nil
		}
		seen[*page.NextCursor] = true
		size += len(raw.Bytes())
		r.params = map[string]any{"cursor": *page.NextCursor}
	}
	return nil, 0, &Error{message: fmt.Sprintf("The server %s has a tool list of more than %d pages or %d MB.", l.name, maxToolPages, MaxMessageBytes>>20)}
}

// listOf returns the list that has exactly these pages.
func (l *link) listOf(ctx context.Context, pages []json.RawMessage) (linkKey, *toolList) {
	digest := sha256.New()
	for _, page := range pages {
		digest.Write(page)
	}
	key := linkKey{l.server, string(digest.Sum(nil))}
	list, known := l.client.lists.GetIfPresent(key)
	if known {
		return key, list
	}

	var definitions []json.RawMessage
	for _, page := range pages {
		definitions = append(definitions, rawjson.Elements(page)...)
	}
	const toolBytes = 300 // Besides its definition, of which its other fields hold a copy.
	list, names := &toolList{byName: map[string]int{}, weight: toolBytes}, make([]string, len(definitions))
	for i, definition := range definitions {
		names[i] = l.addTool(ctx, list, bytes.Clone(definition))
		list.weight = uint32(min(int(list.weight)+2*len(definition)+toolBytes, maxListBytes))
	}
	list.tools, list.unmatched = slices.Clip(list.tools), l.noteUnmatched(ctx, names)
	list, _ = l.client.lists.SetIfAbsent(key, list)
	return key, list
}

// addTool leaves out a tool that cannot be used, so that it fails no other. It returns the name.
func (l *link) addTool(ctx context.Context, list *toolList, definition json.RawMessage) string {
	tool, err := l.client.ReadTool(l.name, definition)
	if err != nil {
		slog.WarnContext(ctx, "tool left out", "server", l.name, "tool", clip(tool.Name), "error", err)
	} else if _, listed := list.byName[tool.Name]; !listed && l.server.offers(tool.Name) {
		list.byName[tool.Name] = len(list.tools)
		list.tools = append(list.tools, tool)
	}
	return tool.Name
}

// noteUnmatched logs each sentence once.
func (l *link) noteUnmatched(ctx context.Context, names []string) (sentences []string) {
	for key, entries := range l.server.toolLists() {
		for _, entry := range entries {
			if slices.ContainsFunc(names, func(name string) bool { return wildcard.MatchAny([]string{entry}, name) }) {
				continue
			}
			sentence := fmt.Sprintf("servers.%s.%s: the server offers no tool named %q, so that entry does nothing.", l.name, key, entry)
			if _, told := l.client.warned.LoadOrStore(sentence, true); !told {
				slog.WarnContext(ctx, sentence)
			}
			sentences = append(sentences, sentence)
		}
	}
	slices.Sort(sentences)
	return sentences
}
