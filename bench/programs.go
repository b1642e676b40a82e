package main

import (
	"context"
	_ "embed" // For the settings.
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"example.com/deputy/internal/testing/testenv"
)

// The programs' names.
const (
	deputy    = "Deputy"
	baseline  = "Deputy's baseline"
	bareRelay = "Bare Go relay"
	aiSDK     = "Vercel AI SDK"
	langGraph = "LangGraph JS"
	bareProxy = "Bare Go reverse proxy"
	nginx     = "nginx"
)

var (
	//go:embed chatapi.yaml
	deputySettings string
	//go:embed nginx.conf
	nginxSettings string
)

// chatPrograms returns the programs that can run a turn.
func (r *rig) chatPrograms() []string {
	if r.NoPeers {
		return append(r.deputies(), bareRelay)
	}
	return append(r.deputies(), bareRelay, aiSDK, langGraph)
}

// gatewayPrograms returns the programs that can pass a tool call on.
func (r *rig) gatewayPrograms() []string {
	if r.NoPeers {
		return []string{deputy, bareProxy}
	}
	return []string{deputy, bareProxy, nginx}
}

// launch starts a program, pointed at the rig.
func (r *rig) launch(ctx context.Context, name string) (*process, error) {
	p, err := r.prepare(name)
	if err != nil {
		return nil, err
	}
	env := append(r.addresses(p, r.ticketingURL), "MCP_TOKEN="+r.ticketingToken)
	peer := func(script string) error {
		// Their own Node, since they run far slower on the oldest that builds Deputy.
		peers := filepath.Join(testenv.Root(), "bench", "peers")
		return p.start(ctx, append(env, "NODE_ENV=production"), filepath.Join(peers, "node_modules", ".bin", "node"), filepath.Join(peers, "dist", script))
	}
	switch name {
	case deputy, baseline:
		err = r.startDeputy(ctx, p, r.ticketingURL)
	case bareRelay:
		err = p.start(ctx, env, filepath.Join(r.bin, "relay"))
	case bareProxy:
		err = p.start(ctx, env, filepath.Join(r.bin, "proxy"))
	case aiSDK:
		err = peer("ai-sdk.js")
	case langGraph:
		err = peer("langgraph.js")
	case nginx:
		err = r.startNginx(ctx, p)
	}
	return p, err
}

// addresses returns the variables that every program is set up by.
func (r *rig) addresses(p *process, serverURL string) []string {
	return []string{"LISTEN=" + hostOf(p.url), "ISSUER=" + r.provider.Issuer(), "MODEL_URL=" + r.modelURL, "MCP_URL=" + serverURL + "/mcp"}
}

// startDeputy starts today's chatapi, or the baseline's if p is named so.
func (r *rig) startDeputy(ctx context.Context, p *process, serverURL string) error {
	settings := strings.Replace(deputySettings, "\nservers:\n", "\nservers:\n"+p.servers, 1) + p.settings
	settings = strings.Replace(settings, "\n  ticketing:\n", "\n  ticketing:\n"+p.ticketing, 1)
	if err := os.WriteFile(filepath.Join(p.folder, "chatapi.yaml"), []byte(settings), 0o600); err != nil {
		return err
	}
	env, program := r.addresses(p, serverURL), filepath.Join(r.bin, "chatapi")
	if p.name == baseline {
		program = r.baselineProgram
	} else if r.Profile != "" {
		address, err := freeAddress()
		if err != nil {
			return err
		}
		env, p.pprofURL = append(env, "DEPUTY_PPROF="+address), "http://"+address+"/debug/pprof/"
	}
	return p.start(ctx, env, program, "--config", "chatapi.yaml")
}

func (r *rig) startNginx(ctx context.Context, p *process) error {
	program, err := exec.LookPath("nginx")
	if err != nil {
		program = "/usr/sbin/nginx" // Not on an ordinary user's PATH in Debian.
	}
	settings := strings.NewReplacer("{listen}", hostOf(p.url), "{upstream}", hostOf(r.ticketingURL)).Replace(nginxSettings)
	if err := os.WriteFile(filepath.Join(p.folder, "nginx.conf"), []byte(settings), 0o600); err != nil {
		return err
	}
	return p.start(ctx, nil, program, "-p", p.folder, "-e", "stderr", "-c", "nginx.conf")
}
