package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"example.com/deputy/internal/cli"
	"example.com/deputy/internal/launcher"
	"example.com/deputy/internal/settings"
)

const defaultURL = "http://127.0.0.1:8000"

type demoCommand struct {
	Scenario       string `arg:"" optional:"" default:"helpdesk" help:"helpdesk, wholesale or thirdparty."`
	Data           string `env:"DEPUTY_DATA" default:"data" placeholder:"DIR" help:"Folder for the databases (default: data)."`
	PortOffset     int    `env:"DEPUTY_PORT_OFFSET" placeholder:"N" help:"Add N to the ports in the scenario's files."`
	Config         string `env:"DEPUTY_CONFIG" placeholder:"FILE" help:"Merge this over the scenario's chatapi.yaml."`
	ProviderConfig string `name:"idp-config" env:"DEPUTY_IDP_CONFIG" placeholder:"FILE" help:"Merge this over the scenario's idp.yaml."`
	ServiceAccount bool   `env:"DEPUTY_SERVICE_ACCOUNT" help:"Run local requests that have no token as the client itself."`
	Reset          bool   `help:"Delete the scenario's databases in the data folder first, and nothing else."`
}

func (c *demoCommand) Run(ctx context.Context) error {
	plan, err := c.plan()
	if err != nil {
		return cli.Usage(err)
	}
	demo, err := plan.Start(ctx)
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w\nTo move all of the demo's ports, use --port-offset 100", err)
	} else if err != nil {
		return err
	}
	welcome(os.Stdout, demo)
	return errors.Join(demo.Wait(ctx), demo.Close())
}

func (c *demoCommand) plan() (*launcher.Plan, error) {
	chat, err := overlay(c.Config)
	if err != nil {
		return nil, err
	}
	provider, err := overlay(c.ProviderConfig)
	if err != nil {
		return nil, err
	}
	return launcher.Prepare(launcher.Options{
		Scenario:       c.Scenario,
		Data:           c.Data,
		PortOffset:     c.PortOffset,
		Config:         chat,
		ProviderConfig: provider,
		ServiceAccount: c.ServiceAccount,
		Reset:          c.Reset,
	})
}

func overlay(path string) ([]settings.Source, error) {
	if path == "" {
		return nil, nil
	}
	source, err := settings.ReadFile(path)
	return []settings.Source{source}, err
}

func welcome(w io.Writer, demo *launcher.Demo) {
	chat, ui := demo.Chat, demo.Chat.UI
	model := "the offline planner (rules, not a language model).\n            To use a model, set OPENAI_MODEL, OPENAI_API_KEY and OPENAI_BASE_URL."
	if !chat.Model.Offline() {
		model = chat.Model.Name
	}

	fmt.Fprintf(w, "\nDeputy is running the %s scenario. Ctrl-C stops it.\n\n", demo.Scenario)
	fmt.Fprintf(w, "  Open      %s\n  Gateway   %s/mcp\n", chat.PublicURL, chat.PublicURL)
	fmt.Fprintf(w, "  Provider  %s (a mock with no passwords, for development only)\n  Model     %s\n", demo.IDP.Issuer(), model)
	for i, account := range ui.DemoAccounts {
		label := ""
		if i == 0 {
			label = "Accounts"
		}
		fmt.Fprintf(w, "  %-9s %-6s %s\n", label, account.Username, account.Description)
	}
	if len(ui.DemoAccounts) > 0 && len(ui.Suggestions) > 0 {
		command := ownName() + " chat"
		if chat.PublicURL != defaultURL {
			command += " --url " + chat.PublicURL
		}
		fmt.Fprintf(w, "\nOr, in another terminal:\n\n  %s --as %s %s\n", command, ui.DemoAccounts[0].Username, shellQuote(ui.Suggestions[0]))
	}
	fmt.Fprintln(w)
}

// ownName returns the shortest way to run this program again.
func ownName() string {
	name := filepath.Base(os.Args[0])
	if _, err := exec.LookPath(name); err == nil {
		return name
	}
	return cmp.Or(os.Args[0], "deputy")
}

func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
