package ticketing

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/deputy/mcpauth/mcpauthtest"
)

var idp *mcpauthtest.Provider

func TestMain(m *testing.M) {
	idp = mcpauthtest.NewProvider()
	code := m.Run()
	idp.Close()
	os.Exit(code)
}

func start(t testing.TB, database string) (server *Server, url string) {
	server, err := New(t.Context(), Config{Auth: idp.Config(), Database: database})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return server, mcpauthtest.Serve(t, server) + "/mcp"
}

// token has every scope, so that only the role and the organizations limit it.
func token(name, role string, organizations ...string) string {
	return idp.Token(mcpauthtest.User{Username: name, Roles: []string{role}, Organizations: organizations, Scopes: []string{"tickets:read", "tickets:write"}})
}

func get(t *testing.T, url, token string, id int64) ticket {
	t.Helper()
	return mcpauthtest.Decode[ticket](t, mcpauthtest.Call(url, token, "get_ticket", fmt.Sprintf(`{"ticket_id": %d}`, id)))
}

func list(t testing.TB, url, token, arguments string) (ids []int64, next string) {
	t.Helper()
	page := mcpauthtest.Decode[ticketPage](t, mcpauthtest.Call(url, token, "list_tickets", arguments))
	for _, found := range page.Tickets {
		ids = append(ids, found.ID)
	}
	return ids, page.NextCursor
}

func TestWritesNeedRoleAndScope(t *testing.T) {
	_, url := start(t, "")
	readingAdmin := idp.Token(mcpauthtest.User{Roles: []string{"admin"}, Organizations: []string{"msi"}, Scopes: []string{"tickets:read"}})
	for _, test := range []struct{ tool, arguments, lesserRole string }{
		{"create_ticket", `{"title": "Printer is jammed"}`, "viewer"},
		{"resolve_ticket", `{"ticket_id": 1}`, "user"},
		{"delete_ticket", `{"ticket_id": 1}`, "user"},
	} {
		mcpauthtest.Call(url, token("bob", test.lesserRole, "msi"), test.tool, test.arguments).Want(t, mcpauthtest.Forbidden)
		mcpauthtest.Call(url, readingAdmin, test.tool, test.arguments).Want(t, mcpauthtest.InsufficientScope)
	}
	if open, _ := list(t, url, readingAdmin, `{"status": "open"}`); !slices.Equal(open, []int64{7, 5, 1}) {
		t.Errorf("a refused call changed the open tickets to %v", open)
	}
}

func TestTicketLifeSurvivesARestart(t *testing.T) {
	database := filepath.Join(t.TempDir(), "tickets.db")
	server, url := start(t, database)
	bob, alice := token("bob", "user", "msi", "eng"), token("alice", "admin", "msi")
	id := mcpauthtest.Decode[receipt](t, mcpauthtest.Call(url, bob, "create_ticket", `{"title": " Printer is jammed "}`)).TicketID
	mcpauthtest.Call(url, alice, "resolve_ticket", fmt.Sprintf(`{"ticket_id": %d, "resolution": "Cleared."}`, id)).Want(t, mcpauthtest.OK)
	mcpauthtest.Call(url, token("dana", "admin", "msi"), "resolve_ticket", fmt.Sprintf(`{"ticket_id": %d}`, id)).Want(t, mcpauthtest.OK)
	server.Close()

	_, url = start(t, database)
	got := get(t, url, bob, id)
	want := ticket{ID: id, Title: "Printer is jammed", Status: "resolved", Priority: "medium", Organization: "msi",
		CreatedBy: "bob", CreatedVia: "test-agent", CreatedAt: got.CreatedAt, ResolvedBy: "alice", Resolution: "Cleared."}
	if got != want || got.CreatedAt == "" {
		t.Errorf("got %+v, want %+v", got, want)
	}

	mcpauthtest.Call(url, alice, "delete_ticket", fmt.Sprintf(`{"ticket_id": %d}`, id)).Want(t, mcpauthtest.OK)
	next := mcpauthtest.Decode[receipt](t, mcpauthtest.Call(url, bob, "create_ticket", `{"title": "Next", "organization": "ENG"}`)).TicketID
	if next == id || get(t, url, bob, next).Organization != "eng" {
		t.Errorf("the next ticket is %+v", get(t, url, bob, next))
	}
}

func TestAnotherOrganizationsTicketDoesNotExist(t *testing.T) {
	_, url := start(t, "")
	outsider := token("erin", "admin", "eng")
	for _, tool := range []string{"get_ticket", "resolve_ticket", "delete_ticket"} {
		for _, id := range []int{1, 3, 999} {
			got := mcpauthtest.Call(url, outsider, tool, fmt.Sprintf(`{"ticket_id": %d}`, id)).Want(t, mcpauthtest.ToolError)
			if want := fmt.Sprintf("Ticket %d was not found.", id); got.Text != want {
				t.Errorf("%s: got %q, want %q", tool, got.Text, want)
			}
		}
	}
	if first := get(t, url, token("bob", "user", "msi"), 1); first.Status != "open" {
		t.Errorf("ticket 1 is now %+v", first)
	}
	if ids, _ := list(t, url, token("nobody", "admin"), ""); len(ids) != 0 {
		t.Errorf("a user of no organization sees %v", ids)
	}
}

func TestBadInputIsNamedAndStoresNothing(t *testing.T) {
	_, url := start(t, "")
	bob := token("bob", "user", "msi")
	for arguments, cause := range map[string]string{
		`{}`:                                    "title",
		`{"title": " \n"}`:                      "blank",
		`{"title": "x", "priority": "now"}`:     "urgent",
		`{"title": "x", "created_by": "alice"}`: "created_by",
		`{"title": "x", "organization": "eng"}`: "Choose from: msi.",
	} {
		if got := mcpauthtest.Call(url, bob, "create_ticket", arguments).Want(t, mcpauthtest.ToolError); !strings.Contains(got.Text, cause) {
			t.Errorf("%s: got %q, want %q in it", arguments, got.Text, cause)
		}
	}
	mcpauthtest.Call(url, token("nobody", "user"), "create_ticket", `{"title": "x"}`).Want(t, mcpauthtest.ToolError)
	mcpauthtest.Call(url, bob, "list_tickets", `{"cursor": "page 2"}`).Want(t, mcpauthtest.ToolError)
	if ids, _ := list(t, url, token("alice", "admin", "msi", "eng"), ""); len(ids) != 7 {
		t.Errorf("the tickets are now %v", ids)
	}
}

func TestListFiltersAndPages(t *testing.T) {
	_, url := start(t, "")
	alice := token("alice", "admin", "msi", "eng")
	mcpauthtest.Call(url, alice, "create_ticket", `{"title": "ÉCRAN at 100%", "description": "'); DROP TABLE tickets; --"}`).Want(t, mcpauthtest.OK)
	for arguments, want := range map[string][]int64{
		`{"status": "resolved"}`:                  {3, 2},
		`{"created_by": "Bob", "status": "open"}`: {7, 1},
		`{"query": "vpn"}`:                        {1},
		`{"query": "écran"}`:                      {8},
		`{"query": "%"}`:                          {8},
		`{"query": "'); drop"}`:                   {8},
		`{"query": "_"}`:                          nil,
	} {
		if got, _ := list(t, url, alice, arguments); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", arguments, got, want)
		}
	}

	first, cursor := list(t, url, alice, `{"limit": 4}`)
	mcpauthtest.Call(url, alice, "create_ticket", `{"title": "Made between pages"}`).Want(t, mcpauthtest.OK)
	second, end := list(t, url, alice, fmt.Sprintf(`{"limit": 4, "cursor": %q}`, cursor))
	if all := slices.Concat(first, second); !slices.Equal(all, []int64{8, 7, 6, 5, 4, 3, 2, 1}) || end != "" {
		t.Errorf("the pages hold %v, and end with %q", all, end)
	}
}

func TestConcurrentWritesKeepTheirAuthors(t *testing.T) {
	_, url := start(t, filepath.Join(t.TempDir(), "tickets.db"))
	results := make([]mcpauthtest.Result, 50)
	var writers sync.WaitGroup
	for i := range results {
		writers.Go(func() {
			name := fmt.Sprint("user", i)
			results[i] = mcpauthtest.Call(url, token(name, "user", "msi"), "create_ticket", fmt.Sprintf(`{"title": %q}`, name))
		})
	}
	writers.Wait()
	viewer := token("carol", "viewer", "msi")
	for i, result := range results {
		if got := get(t, url, viewer, mcpauthtest.Decode[receipt](t, result).TicketID); got.CreatedBy != fmt.Sprint("user", i) || got.Title != got.CreatedBy {
			t.Errorf("user%d made %+v", i, got)
		}
	}
}

// BenchmarkList shows that a page costs the same however many tickets there are.
func BenchmarkList(b *testing.B) {
	for _, size := range []int{1_000, 100_000} {
		server, url := start(b, "")
		_, err := server.store.db.Exec(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
			INSERT INTO tickets (organization, title, description, priority, created_by, created_via)
			SELECT iif(i % 2, 'msi', 'eng'), 'Ticket ' || i, '', 'low', 'user' || (i % 10), 'bench' FROM n`, size)
		if err != nil {
			b.Fatal(err)
		}
		alice := token("alice", "admin", "msi", "eng")
		for _, arguments := range []string{`{}`, `{"status":"resolved"}`, `{"created_by":"bob"}`, `{"created_by":"bob","status":"open"}`, `{"cursor":"500"}`} {
			b.Run(fmt.Sprint(size, arguments), func(b *testing.B) {
				for b.Loop() {
					list(b, url, alice, arguments)
				}
			})
		}
	}
}
