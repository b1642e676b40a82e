package demotest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/deputy/internal/testing/testenv"
)

// Documented returns a file of docs/providers with its addresses replaced. They
// come in pairs, of the file's own and the test's.
func Documented(t testing.TB, name string, addresses ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "providers", name))
	testenv.Must(t, err)
	return []byte(strings.NewReplacer(addresses...).Replace(string(data)))
}
