package api

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/turns"
	"example.com/deputy/internal/platform/timezone"
	"example.com/deputy/orchestrator"
)

const maxKeyBytes = 255

func (a *API) startTurn(c *gin.Context, user identity.User) (*turns.Stream, error) {
	var body struct {
		Messages       []message `json:"messages"`
		ConversationID string    `json:"conversation_id"`
		Replaces       string    `json:"replaces"`
		Model          string    `json:"model"`
		TimeZone       string    `json:"time_zone"`
		Accepts        []string  `json:"accepts"`
	}
	if err := a.readWithAttachments(c, user.ID(), &body, func() int { return payloadBytes(body.Messages) }); err != nil {
		return nil, err
	}
	messages, err := readMessages(body.Messages)
	if err != nil {
		return nil, err
	}

	request := turns.Request{
		Messages: messages, ConversationID: body.ConversationID, Replaces: body.Replaces,
		Model: body.Model, TimeZone: body.TimeZone, Key: c.GetHeader("Idempotency-Key"),
	}
	if slices.Contains(body.Accepts, orchestrator.AcceptsInput) { // A later client may name more.
		request.Accepts = []string{orchestrator.AcceptsInput}
	}
	if err := checkRequest(request); err != nil {
		return nil, err
	}

	return a.Turns.Start(c.Request.Context(), a.TurnSettings, user, request)
}

func checkRequest(request turns.Request) error {
	if len(request.Messages) == 0 {
		return invalid("messages must hold at least one message.")
	}
	if _, known := timezone.Find(request.TimeZone); !known && request.TimeZone != "" {
		return invalid("time_zone must be an IANA name such as Europe/Zurich, and is %.64q.", request.TimeZone)
	}
	switch last := request.Messages[len(request.Messages)-1]; {
	case last.Role != orchestrator.RoleUser:
		return invalid("The last message's role must be user.")
	case strings.TrimSpace(last.Content) == "" && len(last.Attachments) == 0:
		return invalid("The last message's content is empty.")
	case len(request.Key) > maxKeyBytes || !utf8.ValidString(request.Key):
		return invalid("Idempotency-Key must be text of at most %d bytes.", maxKeyBytes)
	}
	return nil
}

func (a *API) followTurn(c *gin.Context, user identity.User) (*turns.Stream, error) {
	var after int64
	if text := c.GetHeader("Last-Event-ID"); text != "" {
		var err error
		if after, err = strconv.ParseInt(text, 10, 64); err != nil || after < 0 {
			return nil, invalid("Last-Event-ID must be the id of one of this turn's events.")
		}
	}
	return a.Turns.Follow(c.Request.Context(), user, c.Param("id"), after)
}

func (a *API) stopTurn(c *gin.Context, user identity.User) error {
	return confirm(c, http.StatusAccepted, a.Turns.Stop(c.Request.Context(), user, c.Param("id")))
}
