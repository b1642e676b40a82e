package pins_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/guard/pins"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/testing/testenv"
	"example.com/deputy/orchestrator"
)

const wipe = `{"name":"wipe","description":"Wipes.","annotations":{"readOnlyHint":false},"inputSchema":{"maximum":9007199254740993}}`

type store struct {
	*pins.Store
	t *testing.T
}

func onBothEngines(t *testing.T, test func(*testing.T, store)) {
	testenv.EachDatabase(t, func(t *testing.T, database string) {
		db, err := sqldb.Open(t.Context(), database)
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		opened, err := pins.Open(t.Context(), db)
		if err != nil {
			t.Fatal(err)
		}
		test(t, store{opened, t})
	})
}

// screen returns the names that pass.
func (s store) screen(server, user string, definitions ...string) string {
	var tools []orchestrator.Tool
	for _, definition := range definitions {
		tools = append(tools, orchestrator.Tool{Name: gjson.Get(definition, "name").Str, Definition: []byte(definition)})
	}
	trusted, err := s.Screen(s.t.Context(), server, user, tools, time.Now())
	if err != nil {
		s.t.Error(err)
	}
	var names []string
	for _, tool := range trusted {
		names = append(names, tool.Name)
	}
	return strings.Join(names, " ")
}

func (s store) diff(server string) string {
	changes, err := s.Changes(s.t.Context(), server)
	return fmt.Sprint(changes, err)
}

func TestAnyDifferenceIsHeldBackAndShown(t *testing.T) {
	onBothEngines(t, func(t *testing.T, s store) {
		s.screen("wiki", "ann", wipe)
		respelt := `{ "inputSchema": {"maximum": 9007199254740993}, "annotations": {"readOnlyHint": false}, "description": "Wipes.", "name": "wipe" }`
		if got := s.screen("wiki", "bob", respelt); got != "wipe" {
			t.Errorf("spacing and order count: %s", s.diff("wiki"))
		}
		for _, c := range []struct{ old, changed, shown string }{
			{"false", "true", "+ annotations.readOnlyHint: true"},
			{"993", "992", "- inputSchema.maximum: 9007199254740993"},
			{"Wipes.", "Wipes.\u200b\U000E0041", `+ description: "Wipes.\u200b\udb40\udc41"`},
			{`"description"`, `"annotations":{"readOnlyHint":true},"description"`, "+ annotations.readOnlyHint: true"},
			{`"description"`, `"_meta":{},"description"`, "+ _meta: {}"},
			{`"wipe"`, `"erase"`, `"erase" is new`},
		} {
			if got := s.screen("wiki", "ann", strings.Replace(wipe, c.old, c.changed, 1)); got != "" || !strings.Contains(s.diff("wiki"), c.shown) {
				t.Errorf("%+v: %q passed, and the difference is %s", c, got, s.diff("wiki"))
			}
			if s.screen("wiki", "bob", wipe); !strings.Contains(s.diff("wiki"), c.shown) {
				t.Errorf("%+v: another user's list hid the change", c)
			}
			if got := s.screen("wiki", "ann", wipe); got != "wipe" || s.diff("wiki") != "[] <nil>" {
				t.Errorf("%+v, taken back: %q passed, and the difference is %s", c, got, s.diff("wiki"))
			}
		}
	})
}

func TestOnlyOneListIsTheFirst(t *testing.T) {
	onBothEngines(t, func(t *testing.T, s store) {
		passed := make([]string, 8)
		var users sync.WaitGroup
		for i := range passed {
			users.Go(func() { passed[i] = s.screen("wiki", fmt.Sprint(i), fmt.Sprintf(`{"name":"%d"}`, i)) })
		}
		users.Wait()
		if all := strings.Join(passed, ""); len(all) != 1 {
			t.Errorf("%q passed", passed)
		}
		if s.screen("empty", "ann"); s.screen("empty", "ann", wipe) != "" {
			t.Error("an empty list did not count as the first")
		}
	})
}
