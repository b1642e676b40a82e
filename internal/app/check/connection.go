package check

import (
	"context"

	"example.com/deputy/internal/oauth/connections"
)

// connection checks a server on which each user has their own account, as far as
// that goes without one. It returns nothing for any other server.
func (v serverCheck) connection(ctx context.Context) []finding {
	logins := connections.New(connections.Config{Servers: v.cfg.Connectable(), PublicURL: v.cfg.PublicURL})
	if !logins.HasLogin(ctx, v.name, nil) {
		return nil
	}
	untried := note("its tools were not listed, since each user connects their own account", "A user does that at "+v.cfg.PublicURL+"/connect/"+v.name+".")
	if v.Access.Auth.Method == connections.UserKey {
		return v.probe(ctx, untried)
	}
	how, err := logins.Describe(ctx, v.name)
	if err != nil {
		return []finding{fail(err, "")}
	}
	if v.Access.Auth.Method == "" {
		untried.mend += " If it takes your own provider's tokens, set " + v.path + ".auth.method to token_exchange instead."
	}
	return []finding{ok("has a login of its own: %s", how), untried}
}
