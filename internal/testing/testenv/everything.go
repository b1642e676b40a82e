package testenv

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const everythingScript = "node_modules/@modelcontextprotocol/server-everything/dist/index.js"

// EverythingCommand returns what starts MCP's reference server,
// server-everything, on stdio.
func EverythingCommand(t testing.TB) (command string, args []string) {
	t.Helper()
	cmd := Judge(t)
	return cmd.Path, []string{filepath.Join(cmd.Dir, everythingScript), "stdio"}
}

// EverythingHTTP runs server-everything on Streamable HTTP until the test
// ends, and returns its endpoint.
func EverythingHTTP(t testing.TB) string {
	t.Helper()
	return startEverything(t, "streamableHttp") + "/mcp"
}

// EverythingSSE is [EverythingHTTP] for the older HTTP+SSE transport.
func EverythingSSE(t testing.TB) string {
	t.Helper()
	return startEverything(t, "sse") + "/sse"
}

func startEverything(t testing.TB, transport string) (origin string) {
	t.Helper()
	cmd := Judge(t, "--import", "./loopback.js", everythingScript, transport)
	cmd.Env = []string{"PORT=0", "ANNOUNCE_PORT=1", "PATH=" + os.Getenv("PATH")}
	output, err := cmd.StdoutPipe()
	Must(t, err)
	Must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // The test's context has killed it.

	for lines := bufio.NewScanner(output); lines.Scan(); {
		if port, ok := strings.CutPrefix(lines.Text(), "port "); ok {
			go io.Copy(io.Discard, output) //nolint:errcheck // It ends with the process.
			return "http://127.0.0.1:" + port
		}
	}
	t.Fatal("server-everything ended before it listened")
	return ""
}
