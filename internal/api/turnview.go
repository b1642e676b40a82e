package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/store"
	"example.com/deputy/internal/turns"
	"example.com/deputy/orchestrator"
)

// turnView is a stored turn as clients read it.
type turnView struct {
	ID             string                 `json:"id"`
	ConversationID string                 `json:"conversation_id"`
	Status         orchestrator.Status    `json:"status"`
	CreatedAt      time.Time              `json:"created_at"`
	Messages       []orchestrator.Message `json:"messages"`
	Answer         string                 `json:"answer"`
	Events         []json.RawMessage      `json:"events"`
	LastEventID    int64                  `json:"last_event_id"`
}

func (a *API) getTurn(c *gin.Context, user identity.User) error {
	turn, err := a.Store.Turn(c.Request.Context(), user.ID(), c.Param("id"))
	if errors.Is(err, store.ErrNotFound) {
		return turns.ErrNoTurn
	} else if err != nil {
		return err
	}
	view, err := viewOf(turn)
	if err == nil {
		c.JSON(http.StatusOK, view)
	}
	return err
}

func viewOf(turn store.Turn) (turnView, error) {
	view := turnView{ID: turn.ID, ConversationID: turn.ConversationID, Status: turn.Status, CreatedAt: turn.CreatedAt, LastEventID: turn.LastEventID}
	entries, err := turn.Log.Joined()
	if err != nil {
		return view, err
	}
	var answer strings.Builder
	for _, entry := range entries {
		view.Events = append(view.Events, entry.JSON)
		if entry.Type != "start" && entry.Type != "text" {
			continue
		}
		event, err := entry.Event()
		if err != nil {
			return view, err
		}
		switch e := event.(type) {
		case orchestrator.Start:
			view.Messages = e.Messages
		case orchestrator.Text:
			answer.WriteString(e.Content)
		}
	}
	view.Answer = answer.String()
	return view, nil
}
