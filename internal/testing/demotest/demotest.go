// Package demotest starts a scenario's real services for a test, and calls the
// chat API as a client would. It checks every reply against openapi.yaml.
package demotest

import (
	"errors"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"example.com/deputy/internal/app/launcher"
	"example.com/deputy/internal/platform/yamlconf"
	"example.com/deputy/internal/testing/testenv"
)

// Demo is a scenario that runs in the test's process.
type Demo struct {
	*launcher.Demo
	Site
}

// YAML makes an overlay of text.
func YAML(text string) yamlconf.Source {
	return yamlconf.Source{Name: "test.yaml", Data: []byte(text)}
}

// Start runs a scenario until the test ends, with overlays over its chatapi.yaml.
func Start(t testing.TB, scenario string, overlays ...yamlconf.Source) *Demo {
	t.Helper()
	return StartWith(t, func(int) launcher.Options { return launcher.Options{Scenario: scenario, Config: overlays} })
}

// StartWith is Start with any options. They may depend on the port offset, which
// is chosen for them. Data defaults to a temporary folder.
//
// With DEPUTY_TEST_REPLICAS=true the chat API is two replicas behind nginx.
func StartWith(t testing.TB, options func(offset int) launcher.Options) *Demo {
	t.Helper()
	if os.Getenv("DEPUTY_TEST_REPLICAS") == "true" {
		return startReplicas(t, options)
	}
	for attempt := 0; ; attempt++ {
		offset := randomOffset()
		demo, err := start(t, complete(t, options(offset), offset))
		if err == nil {
			return demo
		}
		if !errors.Is(err, syscall.EADDRINUSE) || attempt == 20 {
			t.Fatal(err)
		}
	}
}

func complete(t testing.TB, o launcher.Options, offset int) launcher.Options {
	o.PortOffset = offset
	if o.Data == "" {
		o.Data = t.TempDir()
	}
	// The developer's own model must not answer, or be paid for, in a test.
	o.Config = append([]yamlconf.Source{YAML(`model: {name: "", base_url: "", api_key: ""}`)}, o.Config...)
	return o
}

func start(t testing.TB, o launcher.Options) (*Demo, error) {
	plan, err := launcher.Prepare(o)
	if err != nil {
		return nil, err
	}
	demo, err := plan.Start(t.Context())
	if err != nil {
		return nil, err
	}
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		if err := demo.Close(); err != nil {
			t.Errorf("stopping the demo: %v", err)
		}
	})
	return &Demo{Demo: demo, Site: Site{URL: plan.Chat.PublicURL, Issuer: demo.IDP.Issuer(), Folder: o.Data}}, nil
}

// randomOffset keeps the ports below those that the kernel gives to clients.
func randomOffset() int { return 2000 + 5*rand.IntN(4000) }

// Documented returns a file of docs/providers with its addresses replaced. They
// come in pairs, of the file's own and the test's.
func Documented(t testing.TB, name string, addresses ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "providers", name))
	testenv.Must(t, err)
	return []byte(strings.NewReplacer(addresses...).Replace(string(data)))
}
