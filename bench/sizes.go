package main

import (
	"context"
	"errors"
	"fmt"
	"net/http/httptest"
	"path/filepath"
	"strconv"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/ticketing"
)

var growths = []growth{
	{"turns in a conversation", 10, fillTurns},
	{"conversations", 300, fillConversations},
	{"audit records", 20000, fillAudit},
	{"tickets", 20000, fillTickets},
	{"tools", 12, fillTools},
	{"users", 100, fillUsers},
}

// getting is the request that fetches url and wants a value at path.
func (r *rig) getting(url string, users users, path string, want any) request {
	return func(ctx context.Context, i int) error {
		return r.expect(ctx, url, users.of(i), nil, path, fmt.Sprint(want))
	}
}

// startWarm starts Deputy, and runs a number of turns for n users.
func (r *rig) startWarm(ctx context.Context, p *process, serverURL string, n, turns int) (users, error) {
	users, err := r.signIn(ctx, n, chatAudience)
	if err != nil {
		return nil, err
	}
	if err := r.startDeputy(ctx, p, serverURL); err != nil {
		return nil, err
	}
	return users, repeat(ctx, turns, r.firstTurns(p, users))
}

func fillTurns(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	users, err := r.startWarm(ctx, p, r.ticketingURL, atOnce, 0)
	if err != nil {
		return nil, err
	}
	ids := make([]string, atOnce)
	followUp := func(ctx context.Context, i int) (err error) {
		ids[i], err = r.chat(ctx, p, users[i], ids[i])
		return err
	}
	for range n {
		if err := repeat(ctx, len(ids), followUp); err != nil {
			return nil, err
		}
	}
	read := func(ctx context.Context, i int) error {
		return r.expect(ctx, p.url+"/api/conversations/"+ids[i%len(ids)], users.of(i), nil, "turns.#", strconv.Itoa(n))
	}
	return []probe{{"Read it", true, 32, read}, {"Another turn", true, len(ids), followUp}}, nil
}

func fillConversations(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	user, err := r.startWarm(ctx, p, r.ticketingURL, 1, n)
	page := min(n, 20)
	return []probe{
		{"List a page", false, 250, r.getting(p.url+"/api/conversations?limit=20", user, "conversations.#", page)},
		{"Search, in vain", true, 32, r.getting(p.url+"/api/conversations?q=absent", user, "conversations.#", 0)},
		{"A turn", false, 80, r.firstTurns(p, user)},
	}, err
}

func fillAudit(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	if err := r.writeAudit(ctx, filepath.Join(p.folder, "chatapi.db"), n); err != nil {
		return nil, err
	}
	users, err := r.startWarm(ctx, p, r.ticketingURL, atOnce, 10*atOnce)
	return []probe{
		{"List a page", false, 250, r.getting(p.url+"/api/audit?limit=20", users, "events.#", 20)},
		{"A turn", false, 80, r.firstTurns(p, users)},
	}, err
}

// writeAudit gives a new database n records.
func (r *rig) writeAudit(ctx context.Context, path string, n int) error {
	db, err := sqldb.Open(ctx, path)
	if err != nil {
		return err
	}
	defer db.Close()
	key, err := secret.Load("", path)
	if err != nil {
		return err
	}
	log, err := audit.Open(ctx, db, key)
	if err != nil {
		return err
	}
	for i := range n {
		log.Note(r.busyRecord(i))
	}
	return errors.Join(log.Flush(ctx), log.Close())
}

// fillTickets puts the ticketing server under test, in place of Deputy.
func fillTickets(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	path := filepath.Join(p.folder, "ticketing.db")
	if err := r.writeTickets(ctx, path, n); err != nil {
		return nil, err
	}
	calling := func(tool, arguments, path, want string) request {
		return func(ctx context.Context, _ int) error {
			return r.expect(ctx, p.url+"/mcp", r.ticketingToken, toolCall(tool, arguments), "result.structuredContent."+path, want)
		}
	}
	err := p.start(ctx, nil, filepath.Join(r.bin, "ticketing-mcp"),
		"--listen", hostOf(p.url), "--issuer", r.provider.Issuer(), "--audience", ticketingAudience, "--database", path)
	return []probe{
		{"Get one", false, 250, calling("get_ticket", `{"ticket_id":1}`, "title", ticketTitle)},
		{"List a page", false, 250, calling("list_tickets", `{"status":"open","limit":20}`, "tickets.#", "20")},
		{"Search", true, 4, calling("list_tickets", `{"query":"VPN"}`, "tickets.0.title", ticketTitle)},
	}, err
}

func (r *rig) writeTickets(ctx context.Context, path string, n int) error {
	server, err := ticketing.New(ctx, ticketing.Config{Auth: r.guarded(), Database: path})
	if err != nil {
		return err
	}
	if err := server.Close(); err != nil {
		return err
	}
	db, err := sqldb.Open(ctx, path)
	if err != nil {
		return err
	}
	_, err = db.Exec(ctx, `
		WITH RECURSIVE numbers (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM numbers WHERE i < ?)
		INSERT INTO tickets (organization, title, description, priority, created_by, created_via)
		SELECT iif(i % 2, 'msi', 'eng'), 'Printer ' || i || ' is jammed', 'Paper is stuck in the tray.', 'low', 'bob', 'bench' FROM numbers`, n)
	return errors.Join(err, db.Close())
}

// fillTools serves n tools, each of which gets a ticket.
func fillTools(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	server, err := mcpauth.NewServer("ticketing", r.guarded())
	if err != nil {
		return nil, err
	}
	type in struct {
		TicketID int64 `json:"ticket_id" description:"The ticket's number."`
	}
	type out struct {
		Title string `json:"title"`
	}
	for i, name := 0, "get_ticket"; i < n; i, name = i+1, fmt.Sprint("get_ticket_of_team_", i) {
		tool := mcpauth.Tool{Name: name, Description: "Get one ticket by its number.", Scopes: []string{"tickets:read"}, Effect: mcpauth.ReadOnly}
		mcpauth.AddTool(server, tool, func(context.Context, identity.User, in) (out, error) { return out{ticketTitle}, nil })
	}
	users, err := r.startWarm(ctx, p, r.serve(httptest.NewUnstartedServer(server)), atOnce, 10*atOnce)
	return []probe{{"A turn", true, 80, r.firstTurns(p, users)}}, err
}

func fillUsers(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	users, err := r.startWarm(ctx, p, r.ticketingURL, n, n)
	return []probe{{"A turn", false, 250, r.firstTurns(p, users)}}, err
}
