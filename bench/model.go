package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"example.com/deputy/internal/model/llm/llmtest"
)

const (
	pieces = 200
	// ticketTitle is that of the sample server's first ticket.
	ticketTitle = "VPN drops every few minutes"
	// A question that starts with slowly gets half of its answer, and the rest
	// once the model is released.
	slowly = "Slowly: "
	// One that starts with paced gets its answer a word at a time.
	paced = "Word by word: "
)

// words are the pieces of every answer, after its first.
var words = func() []string {
	sentence := strings.Fields("The ticket is still open, and the VPN has dropped every ten minutes since the client was updated.")
	words := make([]string, pieces-1)
	for i := range words {
		words[i] = " " + sentence[i%len(sentence)]
	}
	return words
}()

// answerTo starts with the question, so that no turn passes with another's answer.
func answerTo(question string) []string { return append([]string{question}, words...) }

// model plays the same turn with every program. It answers only once it has been
// shown the ticket, so a right answer proves the tool call too.
type model struct {
	// routed counts the router's requests, of which an answer shows nothing.
	routed atomic.Int64
	// turnsSent is the number of turns in the latest request for an answer.
	turnsSent atomic.Int64
	// gap is the time between paced words.
	gap  atomic.Int64
	held atomic.Pointer[chan struct{}]
}

// hold stalls the slow answers until release is called.
func (m *model) hold() (release func()) {
	held := make(chan struct{})
	m.held.Store(&held)
	return func() { close(held) }
}

func (m *model) reply(request llmtest.Request) llmtest.Reply {
	question, results := request.Question(), request.Results()
	switch {
	case request.IsRouter():
		m.routed.Add(1)
		return llmtest.Route("ticketing tickets:read")
	case len(results) == 0:
		return llmtest.Use("ticketing__get_ticket", `{"ticket_id":1}`)
	case len(results) > 1 || !strings.Contains(results[0], ticketTitle):
		return llmtest.Reply{Status: http.StatusBadRequest, Text: []string{fmt.Sprintf("the tool's results are not the ticket: %q", results)}}
	}
	var turns int64
	for _, message := range request.Messages {
		if message.Role == "user" {
			turns++
		}
	}
	m.turnsSent.Store(turns)

	answer := answerTo(question)
	if strings.HasPrefix(question, paced) {
		return llmtest.Reply{Text: answer, Gap: time.Duration(m.gap.Load())}
	}
	if strings.HasPrefix(question, slowly) {
		return llmtest.Reply{Text: answer[:pieces/2], Hold: *m.held.Load(), Rest: answer[pieces/2:]}
	}
	return llmtest.Say(answer...)
}
