package testenv

import (
	"fmt"
	"strings"
	"testing"
)

// SQL runs a statement on a PostgreSQL server, and returns its rows.
func (s *Service) SQL(t testing.TB, statement string) string {
	t.Helper()
	output, err := s.asOwner(PostgresProgram(t, "psql"), "-XAt", "-c", statement, s.URL).CombinedOutput()
	if err != nil {
		t.Fatalf("psql: %v\n%s", err, output)
	}
	return strings.TrimSpace(string(output))
}

// Standby starts a copy of primary, which from then on acknowledges a commit only
// once the copy has it. SELECT pg_promote() makes it a primary.
func Standby(t testing.TB, primary *Service) *Service {
	t.Helper()
	s := startPostgres(t, "pg_basebackup", "-D", "data", "-d", primary.URL, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	primary.SQL(t, "ALTER SYSTEM SET synchronous_standby_names = '*'")
	primary.SQL(t, "SELECT pg_reload_conf()")
	return s
}

// PgBouncer starts one in transaction mode in front of the PostgreSQL at a port. It
// hands its few sessions out in turn, so that no client keeps the same one.
func PgBouncer(t testing.TB, serverPort int) *Service {
	t.Helper()
	program, s := Program(t, "pgbouncer"), newService(t, "process up", "KILL")
	s.giveAway(t)
	return s.startAnywhere(t, postgresURL, func(port int) []string {
		s.writeFile(t, "pgbouncer.ini", fmt.Sprintf(`[databases]
postgres = host=127.0.0.1 port=%d user=deputy
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 8
server_round_robin = 1
server_login_retry = 1
`, serverPort, port))
		return []string{program, "pgbouncer.ini"}
	})
}
