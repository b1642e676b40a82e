// Package pins remembers the tools of a server as they were when it was trusted,
// and holds back one that is new or differs until an operator accepts it.
//
// All of it is in the database, and no request goes by what was read before it
// began, so every replica and the operator's command agree at once.
package pins

import (
	"context"
	"embed"
	"encoding/json"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tidwall/pretty"

	"example.com/deputy/internal/platform/bounded"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/orchestrator"
)

//go:embed migrations
var migrations embed.FS

// maxHeldBytes bounds what a server can make Deputy store. A tool beyond it is held
// back all the same, and is recorded once there is room.
const maxHeldBytes = 32 << 20

// Store is safe for concurrent use.
type Store struct {
	db *sqldb.DB
	// readings has each server's last *reading.
	readings sync.Map
}

// reading is a server's pins as they were at some moment after began.
type reading struct {
	began time.Time
	pins  map[string]pin
}

// Open prepares the table in db.
func Open(ctx context.Context, db *sqldb.DB) (*Store, error) {
	return &Store{db: db}, db.Migrate(ctx, "pins", migrations)
}

// pin is a row of tool_pins.
type pin struct{ tool, trusted, held, seenBy, shown string }

func (s *Store) load(ctx context.Context, server string) (map[string]pin, error) {
	scan := sqldb.Fields(func(p *pin) []any { return []any{&p.tool, &p.trusted, &p.held, &p.seenBy, &p.shown} })
	rows, err := sqldb.Collect(ctx, s.db, scan, `SELECT tool, trusted, held, seen_by, shown FROM tool_pins WHERE server = ?`, server)
	pins := make(map[string]pin, len(rows))
	for _, p := range rows {
		pins[p.tool] = p
	}
	return pins, err
}

// loadSince returns pins that were read after since. Requests that are under way
// together thus share a read.
func (s *Store) loadSince(ctx context.Context, server string, since time.Time) (map[string]pin, error) {
	if last, ok := s.readings.Load(server); ok && last.(*reading).began.After(since) {
		return last.(*reading).pins, nil
	}
	began := time.Now()
	pins, err := s.load(ctx, server)
	if err == nil {
		s.readings.Store(server, &reading{began, pins})
	}
	return pins, err
}

// Screen takes the whole list that a server has just given, and returns the tools
// in it that are trusted. It notes the others for [Store.Changes]. viewer stands
// for all that the list could depend on, and began is when it was wanted.
func (s *Store) Screen(ctx context.Context, server, viewer string, tools []orchestrator.Tool, began time.Time) ([]orchestrator.Tool, error) {
	listed := make(map[string]string, len(tools))
	for _, tool := range tools {
		if sqldb.Text(tool.Name) == tool.Name { // Any other name could not be stored as it is.
			listed[tool.Name] = canonical(tool.Definition)
		}
	}
	pins, err := s.loadSince(ctx, server, began)
	if _, known := pins[""]; err == nil && !known {
		if err = s.trustFirst(ctx, server, listed); err == nil {
			pins, err = s.load(ctx, server)
		}
	}
	if err == nil {
		err = s.hold(ctx, server, viewer, pins, listed)
	}
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(tools), func(tool orchestrator.Tool) bool {
		return listed[tool.Name] == "" || pins[tool.Name].trusted != listed[tool.Name]
	}), nil
}

// trustFirst does nothing if another request's list has come first.
func (s *Store) trustFirst(ctx context.Context, server string, listed map[string]string) error {
	const insert = `INSERT INTO tool_pins (server, tool, trusted) VALUES (?, ?, ?) ON CONFLICT DO NOTHING`
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		if first, err := tx.Exec(insert, server, "", ""); first == 0 {
			return err
		}
		for name, definition := range listed {
			tx.Do(insert, server, name, definition)
		}
		return nil
	})
}

// hold stores the definitions that differ, and forgets those that the server has
// taken back. Only the list of the viewer who met a change can show that it is gone.
func (s *Store) hold(ctx context.Context, server, viewer string, pins map[string]pin, listed map[string]string) error {
	room, updates := maxHeldBytes, map[string]string{}
	for name, p := range pins {
		room -= len(p.held)
		if definition, ok := listed[name]; p.held != "" && p.seenBy == viewer && (!ok || definition == p.trusted) {
			updates[name] = ""
		}
	}
	for name, definition := range listed {
		if p := pins[name]; definition != p.trusted && definition != p.held && len(definition) <= room {
			updates[name], room = definition, room-len(definition)
			slog.WarnContext(ctx, "a tool is held back until it is accepted; see deputy tools diff", "server", server, "tool", name)
		}
	}
	if len(updates) == 0 {
		return nil
	}
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		for _, name := range slices.Sorted(maps.Keys(updates)) { // In one order, or two replicas could deadlock.
			tx.Do(`INSERT INTO tool_pins (server, tool, trusted, held, seen_by) VALUES (?, ?, '', ?, ?)
				ON CONFLICT (server, tool) DO UPDATE SET held = excluded.held, seen_by = excluded.seen_by`, server, name, updates[name], viewer)
		}
		_, err := tx.Exec(`DELETE FROM tool_pins WHERE server = ? AND tool <> '' AND trusted = '' AND held = '' AND shown = ''`, server)
		return err
	})
}

// Same reports whether two definitions differ only in spacing and in the order of keys.
func Same(a, b json.RawMessage) bool { return canonical(a) == canonical(b) }

// canonical works on the text and not on a decoded value, which would lose a
// repeated key that some other reader acts on.
func canonical(definition json.RawMessage) string {
	return canonicals.Get(struct{}{}, definition, func(definition []byte) string {
		return sqldb.Text(string(pretty.Ugly(pretty.PrettyOptions(definition, &pretty.Options{SortKeys: true}))))
	})
}

var canonicals = bounded.Memo[struct{}, string]{MaxBytes: 8 << 20}
