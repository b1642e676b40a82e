package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
)

var (
	modelURL  = os.Getenv("MODEL_URL") + "/chat/completions"
	serverURL = os.Getenv("MCP_URL")
	client    = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}}
)

type completion struct {
	Model    string          `json:"model"`
	Stream   bool            `json:"stream"`
	Messages []message       `json:"messages"`
	Tools    json.RawMessage `json:"tools"`
}

type message struct {
	Role    string     `json:"role"`
	Content string     `json:"content"`
	CallID  string     `json:"tool_call_id,omitempty"`
	Calls   []toolCall `json:"tool_calls,omitempty"`
}

type toolCall struct {
	ID       string `json:"id"`
	Type     string `json:"type"`
	Function struct {
		Name      string `json:"name"`
		Arguments string `json:"arguments"`
	} `json:"function"`
}

func (c *toolCall) add(fragment toolCall) {
	c.ID, c.Type = cmp.Or(c.ID, fragment.ID), cmp.Or(c.Type, fragment.Type)
	c.Function.Name += fragment.Function.Name
	c.Function.Arguments += fragment.Function.Arguments
}

func send(ctx context.Context, url string, body any) (io.ReadCloser, error) {
	encoded, err := json.Marshal(body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(encoded))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if url == serverURL {
		request.Header.Set("Accept", "application/json, text/event-stream")
		request.Header.Set("Authorization", "Bearer "+os.Getenv("MCP_TOKEN"))
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		return nil, errors.Join(errors.New(url+": "+response.Status), response.Body.Close())
	}
	return response.Body, nil
}

func post(ctx context.Context, url string, body, reply any) error {
	response, err := send(ctx, url, body)
	if err != nil {
		return err
	}
	defer response.Close()
	data, err := io.ReadAll(response)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, reply)
}

// stream passes a reply's text on, and returns its tool call if it has one. It
// flushes only when it has nothing more to read.
func stream(ctx context.Context, w http.ResponseWriter, body completion) (call toolCall, err error) {
	response, err := send(ctx, modelURL, body)
	if err != nil {
		return call, err
	}
	defer response.Close()

	for lines := bufio.NewReader(response); ; {
		if lines.Buffered() == 0 {
			_ = http.NewResponseController(w).Flush() // A client that has gone ends ctx.
		}
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, io.EOF) {
			return call, nil
		} else if err != nil {
			return call, err
		}
		if bytes.HasPrefix(line, []byte("data: {")) {
			if err := relayChunk(w, line[len("data: "):], &call); err != nil {
				return call, err
			}
		}
	}
}

func relayChunk(w io.Writer, data []byte, call *toolCall) error {
	var chunk struct{ Choices []struct{ Delta message } }
	if err := json.Unmarshal(data, &chunk); err != nil || len(chunk.Choices) == 0 {
		return err
	}
	delta := chunk.Choices[0].Delta
	for _, fragment := range delta.Calls {
		call.add(fragment)
	}
	if delta.Content == "" {
		return nil
	}
	text, err := json.Marshal(delta.Content)
	if err == nil {
		_, err = fmt.Fprintf(w, "data: {\"type\":\"text\",\"content\":%s}\n\n", text)
	}
	return err
}

type object = map[string]any

func rpc(ctx context.Context, method string, params object, result any) error {
	reply := struct{ Result any }{result}
	return post(ctx, serverURL, object{"jsonrpc": "2.0", "id": 1, "method": method, "params": params}, &reply)
}

// listTools returns the server's tools as the model takes them.
func listTools(ctx context.Context) (json.RawMessage, error) {
	var list struct {
		Tools []struct {
			Name, Description string
			InputSchema       json.RawMessage
		}
	}
	if err := rpc(ctx, "tools/list", object{}, &list); err != nil {
		return nil, err
	}
	var tools []object
	for _, t := range list.Tools {
		tools = append(tools, object{"type": "function", "function": object{"name": prefix + t.Name, "description": t.Description, "parameters": t.InputSchema}})
	}
	return json.Marshal(tools)
}

func callTool(ctx context.Context, call toolCall) (string, error) {
	var result struct{ StructuredContent json.RawMessage }
	params := object{"name": strings.TrimPrefix(call.Function.Name, prefix), "arguments": json.RawMessage(call.Function.Arguments)}
	err := rpc(ctx, "tools/call", params, &result)
	return string(result.StructuredContent), err
}
