package org

import (
	"fmt"
	"os"
	"slices"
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

func start(t *testing.T) (url string) {
	server, err := New(t.Context(), Config{Auth: idp.Config()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return mcpauthtest.Serve(t, server) + "/mcp"
}

// token has every scope, so that only the role and the organizations limit it.
func token(name, role string, organizations ...string) string {
	return idp.Token(mcpauthtest.User{Username: name, Roles: []string{role}, Organizations: organizations, Scopes: []string{"org:read", "org:write"}})
}

// members reads all of msi, in pages of two.
func members(t *testing.T, url string) (all []string) {
	t.Helper()
	viewer := token("vera", "viewer", "msi")
	for cursor := ""; ; {
		page := mcpauthtest.Decode[memberPage](t, mcpauthtest.Call(url, viewer, "list_members", fmt.Sprintf(`{"organization": "msi", "limit": 2, "cursor": %q}`, cursor)))
		for _, m := range page.Members {
			all = append(all, fmt.Sprint(m.Username, " ", m.Role, " by ", m.AddedBy))
		}
		if cursor = page.NextCursor; cursor == "" {
			return all
		}
	}
}

var demoMembers = []string{"alice admin by alice", "bob user by alice"}

func TestAddAndRemove(t *testing.T) {
	url, dana := start(t), token("dana", "admin", "msi")
	for _, username := range []string{"Zoë", "ann@example.com", "carol", "BOB"} {
		mcpauthtest.Call(url, dana, "add_member", fmt.Sprintf(`{"organization": "MSI", "username": %q}`, username)).Want(t, mcpauthtest.OK)
	}
	mcpauthtest.Call(url, dana, "remove_member", `{"organization": "msi", "username": "Carol"}`).Want(t, mcpauthtest.OK)
	mcpauthtest.Call(url, dana, "remove_member", `{"organization": "msi", "username": "carol"}`).Want(t, mcpauthtest.ToolError)
	mcpauthtest.Call(url, dana, "add_member", `{"organization": "msi", "username": "two words"}`).Want(t, mcpauthtest.ToolError)

	want := []string{"alice admin by alice", "ann@example.com viewer by dana", "bob user by alice", "Zoë viewer by dana"}
	if got := members(t, url); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWritesNeedRoleAndScope(t *testing.T) {
	url := start(t)
	readingAdmin := idp.Token(mcpauthtest.User{Roles: []string{"admin"}, Organizations: []string{"msi"}, Scopes: []string{"org:read"}})
	for tool, username := range map[string]string{"add_member": "carol", "remove_member": "alice"} {
		arguments := fmt.Sprintf(`{"organization": "msi", "username": %q}`, username)
		mcpauthtest.Call(url, token("bob", "user", "msi"), tool, arguments).Want(t, mcpauthtest.Forbidden)
		mcpauthtest.Call(url, readingAdmin, tool, arguments).Want(t, mcpauthtest.InsufficientScope)
	}
	if got := members(t, url); !slices.Equal(got, demoMembers) {
		t.Errorf("a refused call changed the members to %q", got)
	}
}

func TestAnotherOrganizationDoesNotExist(t *testing.T) {
	url, outsider := start(t), token("erin", "admin", "eng")
	for tool, rest := range map[string]string{
		"list_members":        `"limit": 1`,
		"compare_permissions": `"usernames": ["bob"]`,
		"add_member":          `"username": "erin"`,
		"remove_member":       `"username": "bob"`,
	} {
		for _, name := range []string{"msi", "nowhere"} {
			got := mcpauthtest.Call(url, outsider, tool, fmt.Sprintf(`{"organization": %q, %s}`, name, rest)).Want(t, mcpauthtest.ToolError)
			if want := fmt.Sprintf("The organization %q was not found.", name); got.Text != want {
				t.Errorf("%s: got %q, want %q", tool, got.Text, want)
			}
		}
	}
	if got := members(t, url); !slices.Equal(got, demoMembers) {
		t.Errorf("an outsider changed the members to %q", got)
	}
	visible := mcpauthtest.Decode[organizationList](t, mcpauthtest.Call(url, outsider, "list_organizations", "")).Organizations
	if len(visible) != 1 || visible[0].ID != "eng" {
		t.Errorf("the outsider sees %+v", visible)
	}
}

func TestComparePermissions(t *testing.T) {
	url, carol := start(t), token("carol", "viewer", "eng")
	got := mcpauthtest.Decode[comparison](t, mcpauthtest.Call(url, carol, "compare_permissions", `{"organization": "Engineering", "usernames": ["Alice", "carol"]}`))
	if !slices.Equal(got.Shared, []string{"read tickets", "read members"}) || !slices.Contains(got.Different, "delete tickets") || got.Users[0].Role != "admin" {
		t.Errorf("got %+v", got)
	}
	// bob's role in msi is not carol's to see.
	got = mcpauthtest.Decode[comparison](t, mcpauthtest.Call(url, carol, "compare_permissions", `{"organization": "eng", "usernames": ["bob"]}`))
	if bob := got.Users[0]; bob.Member || bob.Role != "" || len(bob.Permissions) != 0 {
		t.Errorf("got %+v", bob)
	}
}
