package check

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"example.com/deputy/identity"
	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/platform/printable"
	"example.com/deputy/orchestrator"
)

// Call is a call to try against the rules. It is never sent.
type Call struct {
	// Name is SERVER__TOOL.
	Name      string
	Arguments json.RawMessage
	// User makes the call, unless [Options.SignIn] gives one. Its Agent counts either way.
	User identity.User
}

// TryCall reports to w what a server's rules say of call.
func TryCall(ctx context.Context, cfg config.Config, options Options, call Call, w io.Writer) error {
	server, tool, _ := strings.Cut(call.Name, "__")
	all, err := cfg.Rules()
	if err != nil {
		return cli.Usage(err)
	} else if _, known := all[server]; !known || tool == "" {
		return cli.Usage(fmt.Errorf("--call must be SERVER__TOOL, where the server is one of: %s", strings.Join(cfg.ServerNames(), ", ")))
	} else if !json.Valid(call.Arguments) {
		return cli.Usage(errors.New(`--args must be JSON, such as '{"quantity": 3000}'`))
	}

	user := call.User
	if options.SignIn != nil && !options.Offline {
		s := newChecker(ctx, cfg, options)
		defer s.client.Close()
		if user, err = s.user(); err != nil {
			return err
		}
		user.Agent = call.User.Agent
	}

	v := all[server].Judge(user, orchestrator.Tool{Server: server, Name: tool}, call.Arguments)
	fmt.Fprintln(w, printable.Line(fmt.Sprintf("As %q through the agent %q, with the roles %q, groups %q and organizations %q:",
		user.Username, user.Agent, user.Roles, user.Groups, user.Organizations)))
	if v.Action == orchestrator.Send {
		fmt.Fprintf(w, "send: no rule matches, of %s. Access and approval are not tried here.\n", count(len(all[server]), "rule"))
		return nil
	}
	fmt.Fprintf(w, "%s: %s\n", map[orchestrator.Action]string{orchestrator.Ask: "ask", orchestrator.Approve: "approve", orchestrator.Deny: "deny"}[v.Action], printable.Line(v.Reason))
	for _, number := range v.Rules {
		rule := cfg.Servers[server].Rules[number-1]
		line := fmt.Sprintf("  rule %d: tool %s, when %q, then %s", number, rule.Tool, rule.When, rule.Then)
		if len(rule.Approvers) > 0 {
			line += ", by " + strings.Join(rule.Approvers, " or ")
		}
		fmt.Fprintln(w, printable.Line(line))
	}
	return nil
}
