package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// process is a program under test.
type process struct {
	name, url string
	// folder is its working directory, and holds its log.
	folder string
	// pprofURL is set if it can be profiled.
	pprofURL string
	// memoryCap, if set, bounds what it may allocate.
	memoryCap uint64
	// servers are more entries under that key of Deputy's settings, and settings more keys at their top.
	servers, settings string
	// ticketing are more keys of that one server.
	ticketing string
	// atOnce is how many requests it is sent at a time while it is measured.
	atOnce int

	cmd    *exec.Cmd
	exited chan struct{}
}

// prepare gives a process its folder and a free loopback port.
func (r *rig) prepare(name string) (*process, error) {
	folder, err := os.MkdirTemp(r.folder, "process")
	if err != nil {
		return nil, err
	}
	address, err := freeAddress()
	return &process{name: name, url: "http://" + address, folder: folder, atOnce: atOnce}, err
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func hostOf(url string) string { return strings.TrimPrefix(url, "http://") }

// start runs a command with no variables but env, so that none of the
// developer's reach it, and waits until it is healthy.
func (p *process) start(ctx context.Context, env []string, command ...string) error {
	log, err := os.Create(filepath.Join(p.folder, "log"))
	if err != nil {
		return err
	}
	defer log.Close()

	p.cmd = exec.Command(command[0], command[1:]...)
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = p.folder, append(env, "HOME="+p.folder), log, log
	if err := p.cmd.Start(); err != nil {
		return fmt.Errorf("%s: %w", p.name, err)
	}
	p.exited = make(chan struct{})
	go func() {
		defer close(p.exited)
		_ = p.cmd.Wait() // Its log says why.
	}()
	if p.memoryCap > 0 {
		err = capMemory(p.cmd.Process.Pid, p.memoryCap)
	}
	if err = errors.Join(err, p.awaitHealth(ctx)); err != nil {
		p.stop()
		return p.blame(err)
	}
	return nil
}

func (p *process) awaitHealth(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		if _, err := fetch(ctx, http.DefaultClient, p.url+"/healthz", "", nil); err == nil {
			return nil
		}
		select {
		case <-p.exited:
			return fmt.Errorf("it ended at once (%s)", p.cmd.ProcessState)
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(2 * time.Millisecond):
		}
	}
}

// stop ends the process, if it was started.
func (p *process) stop() {
	if p.exited == nil {
		return
	}
	_ = p.cmd.Process.Kill() // It may have ended already.
	<-p.exited
}

// blame adds the process's name, and the end of its log, to an error.
func (p *process) blame(err error) error {
	if err == nil {
		return nil
	}
	log, _ := os.ReadFile(filepath.Join(p.folder, "log")) // The error stands without it.
	return fmt.Errorf("%s: %w\n%s", p.name, err, log[max(0, len(log)-1500):])
}

// cpu returns the user and system time of all the process's threads, from the
// clock that clock_getcpuclockid(3) would name. /proc has it only to 10 ms.
func (p *process) cpu() (time.Duration, error) {
	var spent unix.Timespec
	err := unix.ClockGettime(int32(^p.cmd.Process.Pid<<3|2), &spent)
	return time.Duration(spent.Nano()), err
}

// resident returns the process's resident memory in bytes.
func (p *process) resident() (float64, error) {
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	var size, pages int
	_, err = fmt.Sscan(string(statm), &size, &pages)
	return float64(pages * os.Getpagesize()), err
}
