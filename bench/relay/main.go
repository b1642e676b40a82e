// Command relay is the benchmark's floor for a turn: the same four calls with
// net/http and encoding/json, and no checks, storage or framework.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
)

const prefix = "ticketing__"

var routerTools = json.RawMessage(`[{"type":"function","function":{"name":"select_servers","parameters":
	{"type":"object","properties":{"servers":{"type":"array","items":{"type":"object"}}}}}}]`)

type relay struct{ tools json.RawMessage }

func (r relay) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	var body struct{ Messages []message }
	if err := json.NewDecoder(request.Body).Decode(&body); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	if err := r.turn(request.Context(), w, body.Messages); err != nil {
		log.Print(err)
		return
	}
	fmt.Fprint(w, "data: {\"type\":\"done\",\"status\":\"complete\"}\n\n")
}

func (r relay) turn(ctx context.Context, w http.ResponseWriter, messages []message) error {
	var route json.RawMessage
	if err := post(ctx, modelURL, completion{"scripted", false, messages, routerTools}, &route); err != nil {
		return err
	}
	call, err := stream(ctx, w, completion{"scripted", true, messages, r.tools})
	if err != nil {
		return err
	}
	if call.ID == "" {
		return errors.New("the model called no tool")
	}
	result, err := callTool(ctx, call)
	if err != nil {
		return err
	}
	messages = append(messages, message{Role: "assistant", Calls: []toolCall{call}}, message{Role: "tool", CallID: call.ID, Content: result})
	_, err = stream(ctx, w, completion{"scripted", true, messages, r.tools})
	return err
}

func main() {
	tools, err := listTools(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	http.HandleFunc("GET /healthz", func(http.ResponseWriter, *http.Request) {})
	http.Handle("POST /api/chat/stream", relay{tools})
	log.Fatal(http.ListenAndServe(os.Getenv("LISTEN"), nil))
}
