package main

import (
	"context"
	_ "embed" // For the settings.
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"example.com/deputy/internal/authserver"
	"example.com/deputy/internal/model/llm/llmtest"
	"example.com/deputy/internal/platform/yamlconf"
	"example.com/deputy/internal/testing/testenv"
	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/ticketing"
)

// The audiences in idp.yaml.
const (
	chatAudience      = "api://chat"
	gatewayAudience   = "api://gateway"
	ticketingAudience = "api://ticketing"
)

//go:embed idp.yaml
var providerSettings []byte

// rig is all that surrounds a process under test: the real provider, the real
// ticketing server and a scripted model. It runs in this process, on loopback,
// and none of its work is counted.
type rig struct {
	options
	// folder holds the databases and logs, and bin the programs.
	folder, bin string
	// baselineProgram is the chatapi of an earlier commit, if there is one.
	baselineProgram string

	provider *authserver.Server
	model    *model
	client   *http.Client

	modelURL, ticketingURL string
	// ticketingToken stands in for sign-in in the programs that have none.
	ticketingToken string

	closers []func() error
}

func newRig(ctx context.Context, o options) (*rig, error) {
	r := &rig{options: o, model: &model{}, client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 8 * atOnce}}}
	for _, step := range []func(context.Context) error{r.build, r.buildBaseline, r.startProvider, r.startServers} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, r.close())
		}
	}
	return r, nil
}

func (r *rig) close() (err error) {
	r.client.CloseIdleConnections()
	for _, closer := range slices.Backward(r.closers) {
		err = errors.Join(err, closer())
	}
	return err
}

// build works inside the checkout, since the system's temporary folder may be
// in memory, where a commit costs nothing.
func (r *rig) build(ctx context.Context) (err error) {
	home := filepath.Join(testenv.Root(), ".tools", "bench")
	r.bin = filepath.Join(home, "bin")
	if err := os.MkdirAll(r.bin, 0o700); err != nil {
		return err
	}
	if r.folder, err = os.MkdirTemp(home, "run"); err != nil {
		return err
	}
	r.closers = append(r.closers, func() error { return os.RemoveAll(r.folder) })

	args := []string{"build", "-buildvcs=false", "-o", r.bin}
	if r.Profile != "" {
		args = append(args, "-tags", "pprof")
	}
	_, err = execute(ctx, testenv.Root(), "go", append(args, "./cmd/chatapi", "./cmd/deputy", "./cmd/ticketing-mcp", "./bench/relay", "./bench/proxy")...)
	return err
}

func (r *rig) startProvider(ctx context.Context) (err error) {
	var config authserver.Config
	if err := yamlconf.Load(&config, yamlconf.Source{Name: "idp.yaml", Data: providerSettings}); err != nil {
		return err
	}
	web := httptest.NewUnstartedServer(nil)
	config.Issuer, config.Database = "http://"+web.Listener.Addr().String(), filepath.Join(r.folder, "idp.db")
	if r.provider, err = authserver.New(ctx, config, authserver.Options{Mock: true, Logger: quiet}); err != nil {
		web.Close()
		return err
	}
	web.Config.Handler = r.provider
	r.closers = append(r.closers, r.provider.Close)
	r.serve(web)
	return nil
}

var quiet = slog.New(slog.DiscardHandler)

func (r *rig) startServers(ctx context.Context) error {
	tickets, err := ticketing.New(ctx, ticketing.Config{Auth: r.guarded(), Database: filepath.Join(r.folder, "ticketing.db")})
	if err != nil {
		return err
	}
	r.closers = append(r.closers, tickets.Close)
	r.ticketingURL = r.serve(httptest.NewUnstartedServer(tickets))
	r.modelURL = r.serve(httptest.NewUnstartedServer(llmtest.Script(r.model.reply)))
	r.ticketingToken, err = r.mint(ctx, "peer", ticketingAudience, "tickets:read")
	return err
}

// guarded returns the settings of an MCP server that Deputy gets tokens for.
func (r *rig) guarded() mcpauth.Config {
	return mcpauth.Config{Issuer: r.provider.Issuer(), Audience: ticketingAudience, Logger: quiet}
}

// serve runs web until the rig closes, and returns its URL.
func (r *rig) serve(web *httptest.Server) string {
	web.Start()
	r.closers = append(r.closers, func() error {
		web.CloseClientConnections()
		web.Close()
		return nil
	})
	return web.URL
}

func (r *rig) mint(ctx context.Context, user, audience, scopes string, roles ...string) (string, error) {
	return r.provider.Mint(ctx, authserver.Mint{
		Subject:  user,
		User:     authserver.User{Roles: append(roles, "user"), Organizations: []string{"msi"}},
		ClientID: "bench",
		Audience: []string{audience},
		Scopes:   strings.Fields(scopes),
		TTL:      time.Hour,
	})
}

// users holds an access token for each of some users.
type users []string

// of returns the token for request i. The users take turns.
func (u users) of(i int) string { return u[i%len(u)] }

// signIn returns n users of the chat API or of the gateway.
func (r *rig) signIn(ctx context.Context, n int, audience string) (users, error) {
	scope := map[string]string{chatAudience: "chat", gatewayAudience: "mcp:read"}[audience]
	tokens := make(users, n)
	return tokens, repeat(ctx, n, func(ctx context.Context, i int) (err error) {
		tokens[i], err = r.mint(ctx, username(i), audience, scope)
		return err
	})
}

func username(i int) string { return fmt.Sprint("user", i) }
