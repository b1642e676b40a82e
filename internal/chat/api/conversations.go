package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turns"
)

const (
	maxConversationPage = 200
	maxTurnPage         = 200
	// turnBatch is how many turns of a conversation are in memory at once.
	turnBatch       = 8
	maxTitleLength  = 200
	maxSearchLength = 1000
)

func (a *API) listConversations(c *gin.Context, user identity.User) error {
	limit, err := pageSize(c, maxConversationPage)
	if err != nil {
		return err
	}
	search := store.Search{Owner: user.ID(), Text: strings.TrimSpace(c.Query("q")), Cursor: c.Query("cursor"), Limit: limit}
	switch c.Query("pinned") {
	case "true":
		search.OnlyPinned = true
	case "":
	default:
		return invalid("pinned must be true, or left out.")
	}
	if utf8.RuneCountInString(search.Text) > maxSearchLength {
		return invalid("q must have at most %d characters.", maxSearchLength)
	}
	page, next, err := a.Store.Conversations(c.Request.Context(), search)
	return reply(c, gin.H{"conversations": page, "next_cursor": next}, conversationError(err))
}

// getConversation writes the turns as it reads them, so that the length of a
// conversation costs no memory.
func (a *API) getConversation(c *gin.Context, user identity.User) (err error) {
	ctx, left := c.Request.Context(), math.MaxInt
	if c.Query("limit") != "" || c.Query("cursor") != "" {
		if left, err = pageSize(c, maxTurnPage); err != nil {
			return err
		}
	}
	conversation, err := a.Store.Conversation(ctx, user.ID(), c.Param("id"))
	if err != nil {
		return conversationError(err)
	}
	head, err := json.Marshal(conversation)
	if err != nil {
		return err
	}

	c.Header("Content-Type", "application/json; charset=utf-8")
	before, cursor := string(head[:len(head)-1])+`,"turns":[`, c.Query("cursor")
	for more := true; more; more = cursor != "" && left > 0 {
		var batch []store.Turn
		batch, cursor, err = a.Store.Turns(ctx, user.ID(), conversation.ID, cursor, min(left, turnBatch))
		for i := 0; i < len(batch) && err == nil; i++ {
			err = writeTurn(c.Writer, before, batch[i])
			before, left = ",", left-1
		}
		if err != nil && !c.Writer.Written() {
			return conversationError(err)
		} else if err != nil {
			// The status has gone, so JSON that never closes is how the client learns.
			slog.WarnContext(ctx, "a conversation was sent only in part", "error", err)
			return nil
		}
	}
	fmt.Fprintf(c.Writer, `%s],"next_cursor":%q}`, strings.TrimPrefix(before, ","), cursor)
	return nil
}

func writeTurn(w io.Writer, before string, turn store.Turn) error {
	view, err := viewOf(turn)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, before); err != nil {
		return err
	}
	return json.NewEncoder(w).Encode(view)
}

func (a *API) editConversation(c *gin.Context, user identity.User) error {
	var body struct {
		Title  *string `json:"title"`
		Pinned *bool   `json:"pinned"`
	}
	if err := a.readJSON(c, &body); err != nil {
		return err
	}
	edit := store.Edit{TitledBy: store.ByUser, Pinned: body.Pinned}
	if body.Title != nil {
		if edit.Title = strings.TrimSpace(*body.Title); edit.Title == "" || utf8.RuneCountInString(edit.Title) > maxTitleLength {
			return invalid("title must have from 1 to %d characters.", maxTitleLength)
		}
	} else if body.Pinned == nil {
		return invalid("The body must have title, pinned or both.")
	}
	edited, err := a.Store.Edit(c.Request.Context(), user.ID(), c.Param("id"), edit)
	return reply(c, edited, conversationError(err))
}

func (a *API) titleConversation(c *gin.Context, user identity.User) error {
	title, err := a.Turns.Title(c.Request.Context(), a.TurnSettings, user, c.Param("id"))
	return reply(c, gin.H{"title": title}, conversationError(err))
}

func (a *API) deleteConversation(c *gin.Context, user identity.User) error {
	return confirm(c, http.StatusNoContent, conversationError(a.Turns.Delete(c.Request.Context(), user, c.Param("id"))))
}

func conversationError(err error) error {
	switch {
	case errors.Is(err, store.ErrNotFound):
		return turns.ErrNoConversation
	case errors.Is(err, store.ErrCursor):
		return invalid("cursor must be the next_cursor of an earlier page.")
	default:
		return err
	}
}
