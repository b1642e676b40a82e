package wholesale

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"example.com/deputy/mcpauth"
	"example.com/deputy/mcpauth/mcpauthtest"
)

var idp *mcpauthtest.Provider

func TestMain(m *testing.M) {
	idp = mcpauthtest.NewProvider()
	code := m.Run()
	idp.Close()
	os.Exit(code)
}

// start returns a way to call the four servers as a user with every scope.
func start(t *testing.T) func(server, tool, arguments string) mcpauthtest.Result {
	servers, err := New(t.Context(), Config{
		Auth:     func(string) mcpauth.Config { return idp.Config() },
		Database: filepath.Join(t.TempDir(), "wholesale.db"),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { servers.Close() })
	origin := mcpauthtest.Serve(t, servers)
	token := idp.Token(mcpauthtest.User{Username: "mike", Scopes: strings.Fields(
		"inventory:read inventory:write customer:read pricing:read pricing:margin sales:read sales:write")})
	return func(server, tool, arguments string) mcpauthtest.Result {
		return mcpauthtest.Call(origin+"/"+server+"/mcp", token, tool, arguments)
	}
}

func TestAnswers(t *testing.T) {
	call := start(t)
	for _, test := range []struct{ server, tool, arguments, want string }{
		{"inventory", "check_stock", `{"product": "basketballs", "quantity": 2340}`, `"product":"Basketball","available":2340,"requested":2340,"can_fulfill":true`},
		{"inventory", "check_stock", `{"product": "basketballs", "quantity": 2341}`, `"can_fulfill":false`},
		{"inventory", "check_stock", `{"product": "Basketball hoops"}`, `"available":85,"can_fulfill":true`},
		{"inventory", "check_stock", `{"product": "jerseys"}`, `"Team Jersey"`},
		{"inventory", "check_stock", `{"product": "sb-100"}`, `"Soccer Ball"`},
		{"inventory", "check_stock", `{"product": "basketball shoes"}`, `No product matches`},
		{"inventory", "check_stock", `{"product": "%"}`, `No product matches`},
		{"customer", "find_customer", `{"name": "the state university's"}`, `"name":"State University","tier":"platinum"`},
		{"customer", "find_customer", `{"name": "high school"}`, `Lakeview High School, Riverside High School. Say which.`},
		// $29.99 less 15% and 8% is $23.0923.
		{"pricing", "quote_price", `{"product": "basketballs", "quantity": 1500, "customer": "State University"}`,
			`"unit_price_cents":2309,"total_cents":3463500,"summary":"$23.09 each, $34,635.00 in total"`},
		{"pricing", "quote_price", `{"product": "basketball", "quantity": 99}`, `"unit_price_cents":2999`},
		{"pricing", "quote_price", `{"product": "basketball", "quantity": 100}`, `"unit_price_cents":2849`},
		{"pricing", "quote_price", `{"product": "hoop", "quantity": 1000000}`, `$211,650,000.00 in total`},
		{"pricing", "quote_price", `{"product": "basketball", "quantity": 1, "customer": "Nobody"}`, `No customer matches`},
		{"pricing", "get_margin", `{"product": "basketballs"}`, `"cost_cents":1650,"margin_cents":1349,"margin_percent":45}`},
		{"sales", "list_orders", `{"customer": "State University", "limit": 1}`, `"next_cursor":"3"`},
		{"sales", "list_orders", `{"customer": "State University", "cursor": "3"}`, `{"orders":[{"id":1,`},
		{"sales", "create_order", `{"customer": "State University", "product": "basketballs", "quantity": -5}`, `/quantity`},
	} {
		if got := call(test.server, test.tool, test.arguments); !strings.Contains(got.Text, test.want) {
			t.Errorf("%s %s: got %s, want %s in it", test.tool, test.arguments, got.Text, test.want)
		}
	}
}

func TestOrderIsPricedSignedAndTakenFromStock(t *testing.T) {
	call := start(t)
	const arguments = `{"customer": "state university", "product": "basketballs", "quantity": 1500}`
	id := mcpauthtest.Decode[receipt](t, call("sales", "create_order", arguments)).OrderID
	call("sales", "create_order", arguments).Want(t, mcpauthtest.ToolError)

	got := mcpauthtest.Decode[orderPage](t, call("sales", "list_orders", "")).Orders[0]
	if want := (order{id, "State University", "Basketball", 1500, 3463500, "placed", "mike", "test-agent", got.CreatedAt}); got != want {
		t.Errorf("the newest order is %+v, want %+v", got, want)
	}
	if left := mcpauthtest.Decode[adjustment](t, call("inventory", "adjust_stock", `{"product": "basketballs", "change": 10}`)).Available; left != 850 {
		t.Errorf("%d are left, want 850", left)
	}
}

func TestConcurrentChangesNeverTakeStockBelowZero(t *testing.T) {
	call := start(t)
	results := make([]mcpauthtest.Result, 40)
	var callers sync.WaitGroup
	for i := 0; i < len(results); i += 2 {
		callers.Go(func() { results[i] = call("inventory", "adjust_stock", `{"product": "basketballs", "change": -100}`) })
		callers.Go(func() {
			results[i+1] = call("sales", "create_order", `{"customer": "Metro", "product": "basketballs", "quantity": 100}`)
		})
	}
	callers.Wait()

	taken := 0
	for _, result := range results {
		if result.Outcome == mcpauthtest.OK {
			taken++
		} else if !strings.Contains(result.Text, "fewer than 100") {
			t.Errorf("a call failed for another reason: %s", result.Text)
		}
	}
	left := mcpauthtest.Decode[availability](t, call("inventory", "check_stock", `{"product": "basketballs"}`)).Available
	if taken != 23 || left != 40 {
		t.Errorf("%d hundreds of 2,340 were taken, and %d are left", taken, left)
	}
}
