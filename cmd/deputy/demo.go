package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/launcher"
	"example.com/deputy/internal/platform/yamlconf"
)

type demoCommand struct {
	Scenario       string `arg:"" optional:"" default:"helpdesk" help:"helpdesk, wholesale or thirdparty."`
	Data           string `env:"DEPUTY_DATA" default:"data" placeholder:"DIR" help:"Folder for the databases (default: data)."`
	PortOffset     int    `env:"DEPUTY_PORT_OFFSET" placeholder:"N" help:"Add N to the ports in the scenario's files."`
	Config         string `env:"DEPUTY_CONFIG" placeholder:"FILE" help:"Merge this over the scenario's chatapi.yaml."`
	ProviderConfig string `name:"idp-config" env:"DEPUTY_IDP_CONFIG" placeholder:"FILE" help:"Merge this over the scenario's idp.yaml."`
	ServiceAccount bool   `env:"DEPUTY_SERVICE_ACCOUNT" help:"Run local requests that have no login, from the UI too, as the client itself."`
	Reset          bool   `help:"Delete the scenario's databases in the data folder first, and nothing else."`
}

func (c *demoCommand) Run(ctx context.Context) error {
	ctx, onHangup := cli.Hangups(ctx)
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
	go onHangup(func() { demo.Reload(c.plan) })
	demo.Welcome(os.Stdout)
	return errors.Join(demo.Wait(ctx), demo.Close())
}

func (c *demoCommand) plan() (*launcher.Plan, error) {
	return launcher.Prepare(launcher.Options{
		Scenario:       c.Scenario,
		Data:           c.Data,
		PortOffset:     c.PortOffset,
		Config:         yamlconf.Optional(c.Config),
		ProviderConfig: yamlconf.Optional(c.ProviderConfig),
		ServiceAccount: c.ServiceAccount,
		Reset:          c.Reset,
	})
}
