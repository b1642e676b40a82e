package testenv

import (
	"crypto/rand"
	"errors"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
)

// Postgres starts a server for this test alone, to stop and restart at will.
// That takes a second or two; most tests want [PostgresDatabase].
func Postgres(t testing.TB) *Service {
	t.Helper()
	return startPostgres(t, "initdb", "-D", "data", "-U", "deputy", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
}

const postgresURL = "postgres://deputy@127.0.0.1:%d/postgres?sslmode=disable"

var shared struct {
	sync.Mutex
	server *Service
}

// PostgresDatabase returns the URL of an empty schema on a server that the
// package's tests share, and that ends with their process.
func PostgresDatabase(t testing.TB) string {
	t.Helper()
	shared.Lock()
	defer shared.Unlock()
	if shared.server == nil {
		shared.server = Postgres(t)
		shared.server.shared = true
	}
	schema := "test_" + strings.ToLower(rand.Text())
	shared.server.SQL(t, "CREATE SCHEMA "+schema)
	return shared.server.URL + "&search_path=" + schema
}

// PostgresProgram returns the path of one of PostgreSQL's programs, which
// Debian keeps off PATH, or calls [Missing].
func PostgresProgram(t testing.TB, name string) string {
	t.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Join(filepath.Dir(found[len(found)-1]), name)
	}
	return Program(t, name)
}

// startPostgres serves the folder "data" that one of PostgreSQL's programs makes.
func startPostgres(t testing.TB, maker string, args ...string) *Service {
	t.Helper()
	program, s := PostgresProgram(t, maker), newService(t, "system is ready to accept", "QUIT")
	s.giveAway(t)
	if output, err := s.asOwner(program, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
	return s.startAnywhere(t, postgresURL, func(port int) []string {
		// Without fsync, data still outlives the server, if not the machine.
		return []string{filepath.Join(filepath.Dir(program), "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", strconv.Itoa(port),
			"-k", "", "-c", "fsync=off", "-c", "shared_buffers=32MB", "-c", "max_connections=200"}
	})
}

// giveAway hands the service to an ordinary user if the tests run as root, which
// PostgreSQL refuses to be.
func (s *Service) giveAway(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		return
	}
	nobody, err := user.Lookup("nobody")
	Must(t, err)
	uid, uidErr := strconv.Atoi(nobody.Uid)
	gid, gidErr := strconv.Atoi(nobody.Gid)
	Must(t, errors.Join(uidErr, gidErr, os.Chown(s.folder, uid, gid)))
	s.user = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}
