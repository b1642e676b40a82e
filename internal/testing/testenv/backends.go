package testenv

import (
	"fmt"
	"path/filepath"
	"strconv"
	"testing"
)

// Redis starts an empty server for this test alone, with any more arguments.
func Redis(t testing.TB, args ...string) *Service {
	t.Helper()
	return startRedis(t, "ready to accept connections", "save \"\"\nrepl-diskless-sync-delay 0\n", args...)
}

// Sentinel starts one that watches primary under the name main, and fails over alone.
func Sentinel(t testing.TB, primary *Service) *Service {
	t.Helper()
	config := fmt.Sprintf("sentinel monitor main 127.0.0.1 %d 1\nsentinel down-after-milliseconds main 1000\nsentinel failover-timeout main 3000\n", primary.port)
	return startRedis(t, "+monitor master", config, "--sentinel")
}

func startRedis(t testing.TB, ready, config string, args ...string) *Service {
	t.Helper()
	program, s := Program(t, "redis-server"), newService(t, ready, "KILL")
	s.writeFile(t, "redis.conf", config)
	return s.startAnywhere(t, "redis://127.0.0.1:%d", func(port int) []string {
		return append([]string{program, "redis.conf", "--bind", "127.0.0.1", "--port", strconv.Itoa(port)}, args...)
	})
}

// EachDatabase runs test on an empty SQLite database and an empty PostgreSQL
// one. Opening database twice is as good as having two replicas.
func EachDatabase(t *testing.T, test func(t *testing.T, database string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, filepath.Join(t.TempDir(), "test.db")) })
	t.Run("postgres", func(t *testing.T) { test(t, PostgresDatabase(t)) })
}

// EachBackend runs test as one machine is set up (SQLite, and redis ""), and as
// replicas are (PostgreSQL and Redis).
func EachBackend(t *testing.T, test func(t *testing.T, database, redis string)) {
	t.Helper()
	t.Run("sqlite+memory", func(t *testing.T) { test(t, filepath.Join(t.TempDir(), "test.db"), "") })
	t.Run("postgres+redis", func(t *testing.T) { test(t, PostgresDatabase(t), Redis(t).URL) })
}
