package testenv

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// keeper runs a server until a line comes on its input, or the input closes. In
// the second case the test's process is gone, so it also removes the folder:
// nothing is left behind by a panic, a timeout or Ctrl-C.
const keeper = `signal=$1 folder=$2; shift 2
"$@" </dev/null &
read -r asked
kill -s "$signal" $! 2>/dev/null
wait
[ -n "$asked" ] || rm -rf "$folder"`

// Service is a PostgreSQL, Redis or nginx server on loopback, with its own folder.
type Service struct {
	// URL is where clients reach it.
	URL string

	folder string
	port   int
	// command returns the server's arguments for a port.
	command func(port int) []string
	// ready is in its log once it listens, and signal ends it.
	ready, signal string
	user          *syscall.Credential
	// shared is set for one that outlives the test that started it.
	shared bool

	keeper *exec.Cmd
	input  io.WriteCloser
}

// Folder returns where the server keeps its files. Its output is in "log".
func (s *Service) Folder() string { return s.folder }

// Port returns where the server listens, on 127.0.0.1.
func (s *Service) Port() int { return s.port }

// Stop ends the server as a crash would.
func (s *Service) Stop() {
	if s.keeper == nil {
		return
	}
	fmt.Fprintln(s.input, "stop")
	_ = s.keeper.Wait() // The server's fate is no news: it was told to die.
	s.keeper = nil
}

// Start brings a stopped server back at the same URL, and waits until it is
// ready. PostgreSQL has kept its data; Redis has not.
func (s *Service) Start(t testing.TB) {
	t.Helper()
	err := s.start()
	// Another package's test may have the port for a moment.
	for try := 0; try < 120 && err != nil && strings.Contains(err.Error(), "already in use"); try++ {
		time.Sleep(time.Second / 2)
		err = s.start()
	}
	Must(t, err)
}

// newService makes a folder outside t.TempDir, whose parent is closed to the user
// that PostgreSQL runs as.
func newService(t testing.TB, ready, signal string) *Service {
	t.Helper()
	folder, err := os.MkdirTemp("", "deputy-service-")
	Must(t, err)
	s := &Service{folder: folder, ready: ready, signal: signal}
	t.Cleanup(func() {
		if !s.shared {
			s.Stop()
			os.RemoveAll(folder)
		}
	})
	return s
}

func (s *Service) writeFile(t testing.TB, name, content string) {
	t.Helper()
	Must(t, os.WriteFile(filepath.Join(s.folder, name), []byte(content), 0o644))
}

// startAnywhere tries ports below the range that outgoing connections use, so
// that none of those takes the port while the server is stopped. url has a %d for it.
func (s *Service) startAnywhere(t testing.TB, url string, command func(port int) []string) *Service {
	t.Helper()
	for try := 1; ; try++ {
		s.port, s.command = 20000+rand.IntN(12000), command
		if err := s.start(); err == nil || try == 10 || !strings.Contains(err.Error(), "already in use") {
			Must(t, err)
			s.URL = fmt.Sprintf(url, s.port)
			return s
		}
	}
}

func (s *Service) start() error {
	log, err := os.Create(filepath.Join(s.folder, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := s.asOwner("sh", append([]string{"-c", keeper, "keeper", s.signal, s.folder}, s.command(s.port)...)...)
	cmd.Stdout, cmd.Stderr = log, log
	if s.input, err = cmd.StdinPipe(); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	s.keeper = cmd
	if err := awaitReady(log.Name(), s.ready); err != nil {
		s.Stop()
		return err
	}
	return nil
}

func (s *Service) asOwner(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = s.folder
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.user, Setpgid: true}
	return cmd
}

// awaitReady goes by the server's log and not its port, where another program
// could be answering.
func awaitReady(logFile, ready string) error {
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(10 * time.Millisecond) {
		content, err := os.ReadFile(logFile)
		// PostgreSQL calls it fatal when a client knocks before it has recovered.
		log := strings.ReplaceAll(strings.ToLower(string(content)), "fatal:  the database system is", "")
		switch {
		case err != nil:
			return err
		case strings.Contains(log, ready):
			return nil
		case strings.Contains(log, "already in use"), strings.Contains(log, "fatal"), strings.Contains(log, "[emerg]"), time.Now().After(deadline):
			return fmt.Errorf("the server did not start:\n%s", content)
		}
	}
}

// Log returns what the server has written since it last started.
func (s *Service) Log() string {
	content, _ := os.ReadFile(filepath.Join(s.folder, "log"))
	return string(content)
}
