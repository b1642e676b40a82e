package llm

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/sashabaranov/go-openai"

	"example.com/deputy/orchestrator"
)

const (
	firstBackoff = 250 * time.Millisecond
	// longestWait is the most that a user is kept waiting for a busy provider.
	longestWait = 30 * time.Second
	// maxMends bounds how often one request is changed and sent again.
	maxMends = 16
)

// persist sends r until the provider has output for emit. It waits out a busy
// provider and mends what is refused, whether by an HTTP status or inside the
// stream; once that works, the quirks go into known.
func (c *Client) persist(ctx context.Context, r *request, known *atomic.Uint32, emit func(orchestrator.Chunk) bool) error {
	r.quirks = quirks(known.Load())
	for retries, mends := 0, 0; ; {
		begun := false
		err := c.attempt(ctx, r, func(chunk orchestrator.Chunk) bool {
			begun = true
			return emit(chunk)
		})
		if begun || err == nil {
			known.Or(uint32(r.quirks))
			return err
		}
		refused, _ := errors.AsType[*refusal](err)
		if refused != nil && mends < maxMends && c.mend(r, refused) {
			mends++
			continue
		}
		wait := firstBackoff << min(retries, 5)
		wait += rand.N(wait / 2)
		if refused != nil && refused.retryAfter > 0 {
			wait = refused.retryAfter
		}
		if retries++; retries > c.settings.MaxRetries || wait > longestWait || !passing(err) {
			return err
		}
		if err := c.sleep(ctx, wait); err != nil {
			return err
		}
	}
}

// passing reports whether the same request may well succeed in a moment.
func passing(err error) bool {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.passing()
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// attempt sends r once, and reads the reply.
func (c *Client) attempt(ctx context.Context, r *request, emit func(orchestrator.Chunk) bool) error {
	body, err := c.encode(r)
	if err != nil {
		return err
	}
	ctx, watchdog := watch(ctx, c.settings.Timeout)
	defer watchdog.stop()
	config, adapter := c.endpoint.config, &adapter{client: c, body: body, streamed: r.streamed}
	config.HTTPClient = adapter
	if _, err := openai.NewClientWithConfig(config).CreateChatCompletionStream(ctx, openai.ChatCompletionRequest{Model: r.model}); err != nil {
		return watchdog.blame(err)
	}
	events := newEvents(adapter.reply, watchdog)
	defer events.close()
	return readReply(events, emit)
}

// adapter stands between go-openai and the network for one request. The
// library addresses and authenticates it, but its types drop the fields that
// other providers add, and its reader loses errors, takes a cut for a clean end
// and costs more than all the rest of a reply. So the adapter supplies the body
// and keeps the reply for [events].
type adapter struct {
	client   *Client
	body     []byte
	streamed bool
	reply    *http.Response
}

// Do follows no redirect, which would take the key to another address.
func (a *adapter) Do(req *http.Request) (*http.Response, error) {
	c := a.client
	req.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(a.body)), nil } // for a stale connection
	req.Body, req.ContentLength = io.NopCloser(bytes.NewReader(a.body)), int64(len(a.body))
	req.URL.RawQuery = c.endpoint.query
	req.Header.Del("Connection")
	req.Header.Set("User-Agent", "deputy")
	if !a.streamed {
		req.Header.Set("Accept", "application/json")
	}
	if c.endpoint.keyHeader {
		req.Header.Del("Authorization")
		req.Header.Set(openai.AzureAPIKeyHeader, c.settings.APIKey.Reveal())
	}
	for name, value := range c.settings.Headers {
		req.Header.Set(name, value.Reveal())
	}
	if host := req.Header.Get("Host"); host != "" {
		req.Host = host
	}

	resp, err := c.transport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	if resp.StatusCode >= http.StatusMultipleChoices {
		defer resp.Body.Close()
		return nil, readRefusal(resp, c.now())
	}
	a.reply = resp
	return &http.Response{StatusCode: resp.StatusCode, Body: http.NoBody}, nil
}
