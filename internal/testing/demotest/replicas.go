package demotest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"go.yaml.in/yaml/v4"

	"example.com/deputy/internal/app/launcher"
	"example.com/deputy/internal/platform/yamlconf"
	"example.com/deputy/internal/testing/testenv"
)

// startReplicas puts nginx at the chat API's address, and two replicas on
// PostgreSQL and Redis behind it. One is in the test's process, where the race
// detector sees it, and the other is a chatapi process.
func startReplicas(t testing.TB, options func(offset int) launcher.Options) *Demo {
	t.Helper()
	offset := ReserveOffset(t)
	o := options(offset)
	// A service account refuses whatever came through a proxy, and a test that
	// names a data folder is about SQLite's files.
	single := o.ServiceAccount || o.Data != ""
	o = complete(t, o, offset)
	if single {
		return mustStart(t, o)
	}

	first, second, database := Address(8007+offset), Address(8008+offset), testenv.PostgresDatabase(t)
	o.Config = append(o.Config, YAML(fmt.Sprintf("{listen: %q, database: %q, redis: %q, secret_key: a key for the replicas of a test, trusted_proxies: [127.0.0.1]}",
		first, database, testenv.Redis(t).URL)))
	file := WriteConfig(t, o.Scenario, "chatapi.yaml", offset, append(slices.Clone(o.Config), YAML("listen: "+second))...)
	other := Spawn(t, Command(t, o.Data, "chatapi", "--config", file))
	demo := mustStart(t, o)
	other.Await(t, "http://"+second+"/readyz")
	testenv.Nginx(t, 8000+offset, first, second)
	demo.Postgres = database
	return demo
}

func mustStart(t testing.TB, o launcher.Options) *Demo {
	t.Helper()
	demo, err := start(t, o)
	testenv.Must(t, err)
	return demo
}

// ReserveOffset returns a port offset at which the nine ports from each of 8000,
// 9000 and 9400 are the test's own until it ends, even while nothing listens on
// them. They lie below those of every other test.
func ReserveOffset(t testing.TB) int {
	t.Helper()
	for range 1000 {
		// At steps of 30, no two offsets share a port. The tenth is the reservation.
		offset := -5900 + 30*rand.IntN(146)
		reservation, err := net.Listen("tcp", Address(8009+offset))
		if err != nil {
			continue
		}
		if blockIsFree(8000+offset) && blockIsFree(9000+offset) && blockIsFree(9400+offset) {
			t.Cleanup(func() { reservation.Close() })
			return offset
		}
		reservation.Close()
	}
	t.Fatal("no ports are free")
	return 0
}

func blockIsFree(first int) bool {
	for port := first; port < first+9; port++ {
		if inUse(port) {
			return false
		}
	}
	return true
}

// WriteConfig merges overlays over one of a scenario's files, for a command that
// reads a single file, and returns its path.
func WriteConfig(t testing.TB, scenario, name string, offset int, overlays ...yamlconf.Source) string {
	t.Helper()
	base, err := launcher.File(scenario, name, offset)
	testenv.Must(t, err)
	merged := map[string]any{}
	for _, source := range append([]yamlconf.Source{base}, overlays...) {
		var layer map[string]any
		if err := yaml.Unmarshal(source.Data, &layer); err != nil {
			t.Fatalf("%s: %v", source.Name, err)
		}
		merge(merged, layer)
	}
	data, err := yaml.Marshal(merged)
	path := filepath.Join(t.TempDir(), name)
	testenv.Must(t, errors.Join(err, os.WriteFile(path, data, 0o600)))
	return path
}

func merge(base, layer map[string]any) {
	for key, value := range layer {
		old, wasMap := base[key].(map[string]any)
		if inner, isMap := value.(map[string]any); wasMap && isMap {
			merge(old, inner)
		} else {
			base[key] = value
		}
	}
}
