package guard

import (
	"context"
	"regexp"
	"strings"
	"time"

	"example.com/deputy/broker"
	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/bounded"
)

const (
	// describeTimeout is how long a turn's routing waits for a server to start.
	describeTimeout     = 15 * time.Second
	maxDescriptionBytes = 1000
	maxInstructionBytes = 4000
)

// notInName leaves a server no way to write the router a sentence of its own.
var notInName = regexp.MustCompile(`[^\pL\pN]+`)

// Describe is [orchestrator.Orchestrator.Describe]: a server's own name and title,
// and the names of the tools that it lists for user.
func (g *Guard) Describe(ctx context.Context, user identity.User, server string) string {
	if !g.Allows(user, server) {
		return ""
	}
	ctx, cancel := context.WithTimeout(ctx, describeTimeout)
	defer cancel()
	grant := g.Preview(ctx, user, server, nil)
	if !grant.OK() {
		return ""
	}
	tools, _, err := g.listTools(ctx, grant, time.Time{})
	if err != nil {
		return ""
	}
	info, _ := g.client.Describe(ctx, grant) // The tools say the most.
	words := func(name string) string {
		return strings.TrimSpace(bounded.Text(notInName.ReplaceAllString(name, " "), 64, ""))
	}
	var names []string
	for _, tool := range tools {
		names = append(names, words(tool.Name))
	}
	title := strings.TrimSpace(words(info.Self.Name) + " " + words(info.Self.Title))
	return bounded.Text(strings.TrimPrefix(title+". Tools: "+strings.Join(names, ", "), ". "), maxDescriptionBytes, "…")
}

// Instructions is [orchestrator.Orchestrator.Instructions].
func (g *Guard) Instructions(ctx context.Context, grant broker.Grant) string {
	info, _ := g.client.Describe(ctx, grant) // A server that is down has said so to the list of its tools.
	return bounded.Text(strings.TrimSpace(info.Instructions), maxInstructionBytes, "…")
}

// ReviewToolLists asks a server for its tools, if that takes no user and no
// provider, so that the log names at once an entry of its settings that matches
// none. For any other server the first user's list does that.
func (g *Guard) ReviewToolLists(ctx context.Context, server string) {
	self := identity.User{Issuer: "deputy", Subject: "deputy", Username: "deputy"}
	if grant := g.cfg.Broker.Authorize(ctx, broker.Request{User: self, Server: server}); grant.OK() {
		_, _ = g.client.Unmatched(ctx, grant) // It logs what it finds, and a server may be down at start.
	}
}
