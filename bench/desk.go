package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/mark3labs/mcp-go/mcp"
	"github.com/mark3labs/mcp-go/server"

	"example.com/deputy/identity"
	"example.com/deputy/mcpauth"
)

// The desk is the MCP server behind the gateway's rows. Its tools have the
// schemas, and its results the text, of a real ticket system.

type deskTicket struct {
	ID       int64    `json:"id"`
	Title    string   `json:"title"`
	Body     string   `json:"body" description:"What was reported, in Markdown."`
	Status   string   `json:"status" enum:"open,waiting,resolved"`
	Labels   []string `json:"labels"`
	Reporter string   `json:"reporter"`
	URL      string   `json:"url"`
}

type deskQuery struct {
	TicketID int64    `json:"ticket_id,omitempty" min:"1" description:"One ticket's number."`
	Query    string   `json:"query,omitempty" max:"200" description:"Words that must be in the title or the body, such as \"VPN\"."`
	Status   string   `json:"status,omitempty" enum:"open,waiting,resolved" description:"Only tickets in this state."`
	Labels   []string `json:"labels,omitempty" max:"10" description:"Only tickets with all of these labels."`
	Limit    int      `json:"limit,omitempty" min:"1" max:"1000" default:"20" description:"The most tickets to return."`
}

type deskPage struct {
	Tickets []deskTicket `json:"tickets"`
}

// ticketsOf returns a page whose every ticket names user, so that a reply which
// went to someone else is noticed.
func ticketsOf(user string, n int) (page deskPage) {
	for id := range int64(n) {
		page.Tickets = append(page.Tickets, deskTicket{
			ID: id + 1, Title: fmt.Sprintf("The VPN drops after %d minutes", id+5), Status: "open", Labels: []string{"network", "remote-work"},
			Body:     "Since Monday the client says \"connection reset\" and quits.\n\nThe log is in `C:\\Users\\Public\\vpn.log`.\n- Café Wi-Fi: the same\n- Office: fine",
			Reporter: user, URL: fmt.Sprint("https://desk.example.com/tickets/", id+1),
		})
	}
	return page
}

// textOf is a page as a text block holds it.
func textOf(page deskPage) string {
	text, _ := json.Marshal(page) // It is made of strings and numbers.
	return string(text)
}

// deskTool returns the name of the desk's i-th tool. Every third is a write.
func deskTool(i int) (name string, writes bool) {
	if i%3 == 2 {
		return fmt.Sprintf("close_tickets_%03d", i), true
	}
	return fmt.Sprintf("find_tickets_%03d", i), false
}

// startDesk serves a number of tools in one shape, and returns the URL.
func (r *rig) startDesk(s shape, tools int) (string, error) {
	var options []server.ServerOption
	if s.noCaching {
		options = append(options, server.WithMethodCacheHints(mcp.MethodToolsList, 0, mcp.CacheScopePrivate))
	}
	if s.textOnly {
		options = append(options, server.WithToolHandlerMiddleware(withoutStructure))
	}
	desk, err := mcpauth.NewServer("desk", r.guarded(), options...)
	if err != nil {
		return "", err
	}
	for i := range tools {
		name, writes := deskTool(i)
		tool := mcpauth.Tool{
			Name: name, Title: fmt.Sprint("Tickets of team ", i), Scopes: []string{"tickets:read"}, Effect: mcpauth.ReadOnly,
			Description: fmt.Sprintf("Work on the tickets of team %d, newest first.\nUse \"query\" to search, or \"ticket_id\" if the user has named one.", i),
		}
		if writes {
			tool.Scopes, tool.Effect = []string{"tickets:write"}, mcpauth.Write
		}
		mcpauth.AddTool(desk, tool, func(_ context.Context, user identity.User, in deskQuery) (deskPage, error) {
			return ticketsOf(user.Subject, in.Limit), nil
		})
	}
	if s.streams {
		return r.serve(httptest.NewUnstartedServer(asEventStream(desk))), nil
	}
	return r.serve(httptest.NewUnstartedServer(desk)), nil
}

func withoutStructure(next server.ToolHandlerFunc) server.ToolHandlerFunc {
	return func(ctx context.Context, request mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		result, err := next(ctx, request)
		if result != nil {
			result.StructuredContent = nil
		}
		return result, err
	}
}

// asEventStream sends each answer as the one event of a stream, which is what
// the official SDKs do by default.
func asEventStream(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := httptest.NewRecorder()
		next.ServeHTTP(answer, r)
		maps.Copy(w.Header(), answer.Header())
		if answer.Code != http.StatusOK {
			w.WriteHeader(answer.Code)
			_, _ = answer.Body.WriteTo(w) // The caller has gone if this fails.
			return
		}
		w.Header().Set("Content-Type", "text/event-stream")
		fmt.Fprintf(w, "event: message\ndata: %s\n\n", strings.TrimSpace(answer.Body.String()))
		_ = http.NewResponseController(w).Flush()
	})
}
