package api

import (
	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/usage"
)

func (a *API) getUsage(c *gin.Context, user identity.User) error {
	budget, whose := a.TurnSettings.Budget, user.ID()
	if user.HasRole(auditorRole) {
		whose = ""
	}
	totals, err := budget.Counter.Today(c.Request.Context(), whose)
	if len(totals) == 0 && whose != "" {
		totals = []usage.Total{{User: user.Username, UserID: whose}}
	}
	return reply(c, gin.H{"users": totals, "tokens_per_day": budget.Tokens}, err)
}
