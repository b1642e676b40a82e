package demotest

import (
	"errors"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"

	"example.com/deputy/internal/testing/testenv"
)

// buildCommands builds into the checkout, where an unchanged binary is kept
// from one package's tests, and one run, to the next.
var buildCommands = sync.OnceValues(func() (string, error) {
	folder := filepath.Join(testenv.Root(), ".tools", "test-bin")
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return "", err
	}
	// One package's tests must not run a binary that another's are still writing.
	lock := flock.New(folder + ".lock")
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer lock.Close()
	build := exec.Command("go", "build", "-o", folder+string(filepath.Separator), "./cmd/...")
	build.Dir = testenv.Root()
	if output, err := build.CombinedOutput(); err != nil {
		return "", errors.New(string(output))
	}
	return folder, nil
})

// Command prepares one of Deputy's programs to run in dir, with none of the
// developer's own settings. It ends with the test.
func Command(t testing.TB, dir, name string, args ...string) *exec.Cmd {
	t.Helper()
	folder, err := buildCommands()
	if err != nil {
		t.Fatalf("building the commands: %v", err)
	}
	cmd := exec.CommandContext(t.Context(), filepath.Join(folder, name), args...)
	cmd.Dir, cmd.SysProcAttr = dir, diesWithTest()
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "DEPUTY_") || strings.HasPrefix(variable, "OPENAI_") || strings.HasPrefix(variable, "OTEL_")
	}), "HOME="+dir, "XDG_CONFIG_HOME="+dir)
	return cmd
}

// EndsWithTest has another's program end with the test's process, whatever ends that.
func EndsWithTest(cmd *exec.Cmd) *exec.Cmd {
	cmd.SysProcAttr = diesWithTest()
	return cmd
}

// Process is a service in a process of its own.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}
	output testenv.Output
}

// Launch starts cmd, and waits until healthURL answers 200.
func Launch(t testing.TB, cmd *exec.Cmd, healthURL string) *Process {
	t.Helper()
	p := Spawn(t, cmd)
	p.Await(t, healthURL)
	return p
}

// Spawn starts cmd, and does not wait.
func Spawn(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	testenv.Must(t, cmd.Start())
	go func() {
		defer close(p.exited)
		_ = cmd.Wait() // Signal reports the exit code.
	}()
	t.Cleanup(func() { p.Signal(os.Kill) })
	return p
}

// Await waits until healthURL answers 200.
func (p *Process) Await(t testing.TB, healthURL string) {
	t.Helper()
	Eventually(t, healthURL, func() bool {
		select {
		case <-p.exited:
			t.Fatalf("%s ended at once:\n%s", p.cmd.Path, p.Output())
		default:
		}
		response, err := http.Get(healthURL)
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
}

// PID returns the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Send sends a signal, and does not wait.
func (p *Process) Send(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal) // It may have ended already.
}

// Signal sends a signal, waits for the process to end, and returns its exit code.
func (p *Process) Signal(signal os.Signal) int {
	p.Send(signal)
	return p.Wait()
}

// Wait waits for the process to end, and returns its exit code.
func (p *Process) Wait() int {
	<-p.exited
	return p.cmd.ProcessState.ExitCode()
}

// Output returns all that the process has printed.
func (p *Process) Output() string { return p.output.String() }

// FreeOffset returns a port offset at which no scenario's port is in use.
func FreeOffset() int {
	for {
		offset := randomOffset()
		if !slices.ContainsFunc([]int{8000, 9000, 9001, 9002, 9003, 9004, 9400}, func(port int) bool { return inUse(port + offset) }) {
			return offset
		}
	}
}

func inUse(port int) bool {
	listener, err := net.Listen("tcp", Address(port))
	return err != nil || listener.Close() != nil
}

// Address returns a loopback address.
func Address(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }
