package llm

import (
	"context"
	"net/http"

	"github.com/sashabaranov/go-openai"
)

// address is a request to one model that lacks only its body, or the reason
// why there can be none.
type address struct {
	request *http.Request
	err     error
}

// addressOf has go-openai address and authenticate a request, and keeps that
// instead of sending it. The library does no more because its types drop the
// fields that other providers add, and its reader loses errors, takes a cut for
// a clean end and costs more than all the rest of a reply.
func (e endpoint) addressOf(model string, s Settings) address {
	var kept keeper
	e.config.HTTPClient = &kept
	if _, err := openai.NewClientWithConfig(e.config).CreateChatCompletionStream(context.Background(), openai.ChatCompletionRequest{Model: model}); err != nil {
		return address{err: err}
	}

	req := kept.request
	req.URL.RawQuery = e.query
	req.Header.Del("Connection")
	req.Header.Set("User-Agent", "deputy")
	if e.keyHeader {
		req.Header.Del("Authorization")
		req.Header.Set(openai.AzureAPIKeyHeader, s.APIKey.Reveal())
	}
	for name, value := range s.Headers {
		req.Header.Set(name, value.Reveal())
	}
	if host := req.Header.Get("Host"); host != "" {
		req.Host = host
	}
	return address{request: req}
}

type keeper struct{ request *http.Request }

func (k *keeper) Do(req *http.Request) (*http.Response, error) {
	k.request = req
	return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, nil
}
