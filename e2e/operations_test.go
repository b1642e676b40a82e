package e2e

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"example.com/deputy/internal/app/launcher"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/platform/yamlconf"
	"example.com/deputy/internal/testing/demotest"
	"example.com/deputy/internal/testing/testenv"
)

// operator runs the deputy command in a folder, as docs/operations.md has it.
type operator struct {
	t   *testing.T
	dir string
	env []string
}

func (o operator) run(wantExit int, want string, args ...string) string {
	o.t.Helper()
	cmd := demotest.Command(o.t, o.dir, "deputy", args...)
	cmd.Env = append(cmd.Env, o.env...)
	output, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != wantExit || !strings.Contains(string(output), want) {
		o.t.Fatalf("deputy %v exited with %d, want %d and %q:\n%s", args, cmd.ProcessState.ExitCode(), wantExit, want, output)
	}
	return string(output)
}

func (o operator) read(name string) string {
	o.t.Helper()
	content, err := os.ReadFile(filepath.Join(o.dir, name))
	if err != nil {
		o.t.Fatal(err)
	}
	return strings.TrimSpace(string(content))
}

func (o operator) head(database string) string {
	o.t.Helper()
	return regexp.MustCompile(`\d+:[0-9a-f]{64}`).FindString(o.run(0, "intact", "audit", "verify", "--database", database))
}

// use runs the demo in the folder for as long as work takes.
func (o operator) use(name, chatConfig, idpConfig string, work func(*testing.T, *demotest.Demo)) {
	o.t.Helper()
	passed := o.t.Run(name, func(t *testing.T) {
		work(t, demotest.StartWith(t, func(int) launcher.Options {
			return launcher.Options{Scenario: "helpdesk", Data: o.dir,
				Config: []yamlconf.Source{demotest.YAML(chatConfig)}, ProviderConfig: []yamlconf.Source{demotest.YAML(idpConfig)}}
		}))
	})
	if !passed {
		o.t.FailNow()
	}
}

func createTicketAsBob(t *testing.T, d *demotest.Demo) {
	if turn := d.As(t, "bob").Chat(`Create a ticket titled "Printer is jammed"`); turn.Last("tool_result").Status != "ok" {
		t.Fatal(turn)
	}
}

func TestAuditCommands(t *testing.T) {
	o := operator{t: t, dir: t.TempDir()}
	o.run(2, "does not exist", "audit", "verify", "--database", "typo/chatapi.db")
	if files, _ := os.ReadDir(o.dir); len(files) > 0 {
		t.Errorf("verify made %v", files)
	}
	o.use("a turn and a backup", "{}", "{}", func(t *testing.T, d *demotest.Demo) {
		createTicketAsBob(t, d)
		live, err := sql.Open("sqlite3", "file:"+filepath.Join(o.dir, "chatapi.db")+"?mode=ro&_busy_timeout=10000")
		testenv.Must(t, err)
		defer live.Close()
		_, err = live.ExecContext(t.Context(), "VACUUM INTO ?", filepath.Join(o.dir, "backup.db"))
		testenv.Must(t, err)
	})
	head := o.head("chatapi.db")
	o.run(2, "no secret key", "audit", "verify", "--database", "backup.db")
	operator{t, o.dir, []string{"DEPUTY_SECRET_KEY=" + o.read("chatapi.db.key")}}.run(0, head, "audit", "verify", "--database", "backup.db")
	o.run(0, `"tool":"create_ticket"`, "audit", "export", "--database", "chatapi.db")
	o.run(0, ",bob,deputy-cli,ticketing,create_ticket,", "audit", "export", "--database", "chatapi.db", "--format", "csv")
	o.run(1, "no audit log", "audit", "verify", "--database", "ticketing.db")
	o.run(2, "not a head", "audit", "verify", "--database", "chatapi.db", "--head", head[:20])
	operator{t, o.dir, []string{"DEPUTY_SECRET_KEY=not the key of this log"}}.run(1, "secret key", "audit", "verify", "--database", "chatapi.db")

	db, err := sqldb.Open(t.Context(), filepath.Join(o.dir, "chatapi.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for _, c := range [][2]string{
		{"DELETE FROM audit_records WHERE seq > 2", "record 3 is missing"},
		{"UPDATE audit_records SET username = 'rob' WHERE seq = 2", "record 2 was changed"},
	} {
		if _, err := db.Exec(t.Context(), c[0]); err != nil {
			t.Fatal(err)
		}
		o.run(1, c[1], "audit", "verify", "--database", "chatapi.db", "--head", head)
	}
}

func TestCopyToPostgresRotateTheKeyAndRestore(t *testing.T) {
	o, target := operator{t: t, dir: t.TempDir()}, testenv.Postgres(t).URL
	copyBoth := []string{"copy", "--from", "chatapi.db", "--from", "idp.db", "--to", target}
	var signingKeys string
	keysOf := func(t *testing.T, d *demotest.Demo) string {
		return string((&demotest.Caller{T: t, URL: d.Issuer}).Do("GET", "/jwks", nil).Body)
	}
	o.use("on SQLite", "{}", "{}", func(t *testing.T, d *demotest.Demo) {
		createTicketAsBob(t, d)
		signingKeys = keysOf(t, d)
		operator{t: t, dir: o.dir}.run(1, "stop its service first", copyBoth...)
	})
	head := o.head("chatapi.db")
	o.run(0, "head: "+head, copyBoth...)
	o.run(1, "nothing was copied", copyBoth...)

	const next = "the key that came after the first"
	with := func(previous string) string {
		return fmt.Sprintf("{database: %q, secret_key: %q, previous_secret_keys: [%q]}", target, next, previous)
	}
	carryOn := func(t *testing.T, d *demotest.Demo) {
		createTicketAsBob(t, d)
		if keysOf(t, d) != signingKeys {
			t.Error("the provider's signing keys changed")
		}
	}
	o.use("on PostgreSQL, with a new key", with(o.read("chatapi.db.key")), with(o.read("idp.db.key")), carryOn)
	o.use("with the old keys retired", with(""), with(""), carryOn)

	restored, dump := strings.Replace(target, "/postgres?", "/restored?", 1), filepath.Join(o.dir, "deputy.dump")
	for _, command := range [][]string{
		{"pg_dump", "--format=custom", "--file", dump, target},
		{"createdb", "--maintenance-db", target, "restored"},
		{"pg_restore", "--no-owner", "--dbname", restored, dump},
	} {
		if output, err := exec.Command(testenv.PostgresProgram(t, command[0]), command[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command[0], err, output)
		}
	}
	o.env = []string{"DEPUTY_SECRET_KEY=" + next, "DEPUTY_PREVIOUS_SECRET_KEYS=" + o.read("chatapi.db.key")}
	o.run(0, "under a previous key: 3", "audit", "verify", "--database", restored, "--head", head)
	db, err := sqldb.OpenReadOnly(t.Context(), restored)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var turns int
	if err := db.QueryRow(t.Context(), "SELECT COUNT(*) FROM turns WHERE status = 'complete'").Scan(&turns); err != nil || turns != 3 {
		t.Errorf("%d turns, %v; want the copied one and two more", turns, err)
	}
}

// The files in deploy/, as plain processes.
func TestDeployedReplicasRestartUnnoticed(t *testing.T) {
	var offset int
	demo := demotest.StartWith(t, func(chosen int) launcher.Options {
		offset = chosen
		audience := fmt.Sprintf(`resources: {chat: {audience: "http://%s/api"}}`, demotest.Address(8001+offset))
		return launcher.Options{Scenario: "helpdesk", ProviderConfig: []yamlconf.Source{demotest.YAML(audience)}}
	})
	address := func(port int) string { return demotest.Address(port + offset) }
	o := operator{t, t.TempDir(), []string{
		"DEPUTY_CONFIG=" + filepath.Join(testenv.Root(), "deploy", "chatapi.yaml"), "DEPUTY_PUBLIC_URL=http://" + address(8001),
		"DEPUTY_METRICS_LISTEN=127.0.0.1:0", "DEPUTY_PROXY=127.0.0.1", "DEPUTY_SECRET_KEY=the key of both replicas",
		"DEPUTY_DATABASE=" + testenv.PostgresDatabase(t), "DEPUTY_REDIS=" + testenv.Redis(t).URL,
		"OIDC_ISSUER=" + demo.Issuer, "OIDC_CLIENT_ID=test_client", "OIDC_CLIENT_SECRET=test_secret",
		"TICKETING_URL=http://" + address(9000) + "/mcp", "TICKETING_AUDIENCE=http://" + address(9000),
	}}
	o.run(2, "demo's secret", "check", "--offline", "--config", filepath.Join(testenv.Root(), "deploy", "chatapi.yaml"))
	start := func(port int) *demotest.Process {
		cmd := demotest.Command(t, o.dir, "chatapi")
		cmd.Env = append(append(cmd.Env, o.env...), "DEPUTY_LISTEN="+address(port))
		return demotest.Launch(t, cmd, "http://"+address(port)+"/readyz")
	}
	first, second := start(8002), start(8003)
	bob := demo.As(t, "bob")
	bob.URL = testenv.Nginx(t, 8001+offset, address(8002), address(8003)).URL

	chat := func() {
		for range 2 {
			turn := bob.Chat(`Create a ticket titled "Behind nginx"`)
			if turn.Last("tool_result").Status != "ok" || bob.Replay(turn.ID).Answer != turn.Answer {
				t.Fatal(turn)
			}
		}
	}
	chat()
	for port, replica := range map[int]*demotest.Process{8002: first, 8003: second} {
		if code := replica.Signal(syscall.SIGTERM); code != 0 {
			t.Fatalf("exited with %d:\n%s", code, replica.Output())
		}
		chat()
		start(port)
	}
	if made := demo.Query(t, "ticketing", "SELECT created_by FROM tickets WHERE title = 'Behind nginx'"); len(made) != 6 {
		t.Errorf("six turns made %v", made)
	}
	o.run(0, "records: 18", "audit", "verify")
}
