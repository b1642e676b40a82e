package api

import (
	"bytes"
	"encoding/json"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/turns"
	"example.com/deputy/internal/guard/waits"
	"example.com/deputy/internal/mcp/jsonrpc"
	"example.com/deputy/orchestrator"
)

const maxCommentLength = 2000

// decide answers the approval on which one of the user's own turns has paused.
func (a *API) decide(c *gin.Context, user identity.User) (*turns.Stream, error) {
	var body struct {
		CallID    string          `json:"call_id"`
		Approve   *bool           `json:"approve"`
		Arguments json.RawMessage `json:"arguments"`
		Remember  bool            `json:"remember"`
	}
	err := a.readJSON(c, &body)
	if bytes.Equal(body.Arguments, []byte("null")) {
		body.Arguments = nil
	}
	switch {
	case err != nil:
		return nil, err
	case body.CallID == "":
		return nil, invalid("call_id is missing. Take it from the approval event.")
	case body.Approve == nil:
		return nil, errNoAnswer
	case !*body.Approve && (body.Arguments != nil || body.Remember):
		return nil, invalid("arguments and remember go only with a yes.")
	case body.Arguments != nil && body.Arguments[0] != '{':
		return nil, invalid("arguments must be a JSON object: all of the call's arguments, as they should be.")
	}
	if body.Arguments != nil {
		if refusal := jsonrpc.CheckObject(body.Arguments); refusal != nil {
			return nil, invalid("arguments cannot be sent. %s", refusal.Message)
		}
	}
	answer := orchestrator.Decided{CallID: body.CallID, Approve: *body.Approve, Arguments: body.Arguments, Remember: body.Remember}
	return a.Turns.Decide(c.Request.Context(), a.TurnSettings, user, c.Param("id"), answer)
}

var errNoAnswer = invalid("approve is missing. It must be true or false.")

// approvalView is a waiting call, and nothing else of its conversation.
type approvalView struct {
	ID        string                `json:"id"`
	Status    waits.Status          `json:"status"`
	User      string                `json:"user"`
	Agent     string                `json:"agent"`
	ClientID  string                `json:"client_id"`
	Server    string                `json:"server"`
	Tool      string                `json:"tool"`
	Arguments json.RawMessage       `json:"arguments,omitempty"`
	Cause     orchestrator.Cause    `json:"cause"`
	Reason    string                `json:"reason"`
	Origins   []orchestrator.Origin `json:"origins"`
	Approvers []string              `json:"approvers"`
	Answers   []answerView          `json:"answers"`
	ExpiresAt time.Time             `json:"expires_at,omitzero"`
}

type answerView struct {
	By      string `json:"by"`
	Approve bool   `json:"approve"`
	Comment string `json:"comment,omitempty"`
}

func viewOfWait(w waits.Wait) approvalView {
	view := approvalView{
		ID: w.ID, Status: w.Status, User: w.User, Agent: w.Agent, ClientID: w.ClientID, Server: w.Server, Tool: w.Tool, Arguments: w.Arguments,
		Cause: w.Cause, Reason: w.Reason, ExpiresAt: w.ExpiresAt,
		Origins: append([]orchestrator.Origin{}, w.Origins...), Approvers: append([]string{}, w.Approvers()...), Answers: []answerView{},
	}
	for _, answer := range w.Answers {
		view.Answers = append(view.Answers, answerView{answer.By, answer.Approve, answer.Comment})
	}
	return view
}

func (a *API) listApprovals(c *gin.Context, user identity.User) error {
	waiting, err := a.Waits.For(c.Request.Context(), user)
	views := []approvalView{}
	for _, w := range waiting {
		views = append(views, viewOfWait(w))
	}
	return reply(c, gin.H{"approvals": views}, err)
}

func (a *API) getApproval(c *gin.Context, user identity.User) error {
	w, err := a.Waits.Get(c.Request.Context(), user, c.Param("id"))
	return reply(c, viewOfWait(w), err)
}

func (a *API) answerApproval(c *gin.Context, user identity.User) error {
	var body struct {
		Approve *bool  `json:"approve"`
		Comment string `json:"comment"`
	}
	switch err := a.readJSON(c, &body); {
	case err != nil:
		return err
	case body.Approve == nil:
		return errNoAnswer
	case utf8.RuneCountInString(body.Comment) > maxCommentLength:
		return invalid("comment may have at most %d characters.", maxCommentLength)
	}
	w, err := a.Waits.Decide(c.Request.Context(), user, c.Param("id"), *body.Approve, strings.TrimSpace(body.Comment))
	return reply(c, viewOfWait(w), err)
}
