package demotest

import (
	"bytes"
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

	"example.com/deputy/internal/testenv"
)

// buildCommands builds into the checkout, where an unchanged binary is kept
// from one package's tests, and one run, to the next.
var buildCommands = sync.OnceValues(func() (string, error) {
	folder := filepath.Join(testenv.Root(), ".tools", "test-bin")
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
	cmd.Dir = dir
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "DEPUTY_") || strings.HasPrefix(variable, "OPENAI_") || strings.HasPrefix(variable, "OTEL_")
	}), "HOME="+dir, "XDG_CONFIG_HOME="+dir)
	return cmd
}

// Process is a service in a process of its own.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

// Launch starts cmd, and waits until healthURL answers 200.
func Launch(t testing.TB, cmd *exec.Cmd, healthURL string) *Process {
	t.Helper()
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = p, p
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(p.exited)
		_ = cmd.Wait() // Signal reports the exit code.
	}()
	t.Cleanup(func() { p.Signal(os.Kill) })

	Eventually(t, healthURL, func() bool {
		select {
		case <-p.exited:
			t.Fatalf("%s ended at once:\n%s", cmd.Path, p.Output())
		default:
		}
		response, err := http.Get(healthURL)
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
	return p
}

// Signal sends a signal, waits for the process to end, and returns its exit code.
func (p *Process) Signal(signal os.Signal) int {
	_ = p.cmd.Process.Signal(signal) // It may have ended already.
	<-p.exited
	return p.cmd.ProcessState.ExitCode()
}

// Output returns all that the process has printed.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *Process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(data)
}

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
