// Package testenv finds and starts the outside programs that tests need.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips the test for the given reason. With CI=true it fails instead,
// so that a suite cannot drop out of CI unnoticed.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s, and CI=true allows no skip", reason)
	}
	t.Skip(reason)
}

// Program returns the path of a program on PATH, or in /usr/sbin, which Debian keeps
// off an ordinary user's. Otherwise it calls [Missing].
func Program(t testing.TB, name string) string {
	t.Helper()
	for _, place := range []string{"/usr/sbin/" + name, name} {
		if path, err := exec.LookPath(place); err == nil {
			return path
		}
	}
	Missing(t, name+" is not on PATH")
	return ""
}

// Must ends the test if a step of its setup has failed.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}
