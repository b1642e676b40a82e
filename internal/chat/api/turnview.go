package api

import (
	"encoding/json"
	"errors"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turns"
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
	ReplacedBy     string                 `json:"replaced_by,omitempty"`
}

func (a *API) getTurn(c *gin.Context, user identity.User) error {
	turn, err := a.Store.Turn(c.Request.Context(), user.ID(), c.Param("id"))
	return showTurn(c, turn, err)
}

// findTurn tells a client whose reply was lost whether its message arrived.
func (a *API) findTurn(c *gin.Context, user identity.User) error {
	key := c.Query("idempotency_key")
	if key == "" || len(key) > maxKeyBytes || !utf8.ValidString(key) {
		return invalid("idempotency_key must be the Idempotency-Key of a message.")
	}
	turn, err := a.Store.TurnByKey(c.Request.Context(), user.ID(), key)
	return showTurn(c, turn, err)
}

func showTurn(c *gin.Context, turn store.Turn, err error) error {
	if errors.Is(err, store.ErrNotFound) {
		return turns.ErrNoTurn
	} else if err != nil {
		return err
	}
	view, err := viewOf(turn)
	return reply(c, view, err)
}

func viewOf(turn store.Turn) (turnView, error) {
	view := turnView{
		ID: turn.ID, ConversationID: turn.ConversationID, Status: turn.Status, CreatedAt: turn.CreatedAt,
		LastEventID: turn.LastEventID, ReplacedBy: turn.ReplacedBy,
	}
	log, err := turn.Log.Unpack()
	if err != nil {
		return view, err
	}
	view.Answer = log.Answer()
	for _, entry := range log.Joined() {
		view.Events = append(view.Events, entry.JSON)
		if entry.Type == (orchestrator.Start{}).Type() {
			event, err := entry.Event()
			if err != nil {
				return view, err
			}
			view.Messages = event.(orchestrator.Start).Messages
		}
	}
	return view, nil
}
