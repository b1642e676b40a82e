// Command chatapi serves the chat API, the MCP gateway and the UI.
package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"example.com/deputy/demo"
	"example.com/deputy/internal/app/chatapi"
	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/platform/serve"
	"example.com/deputy/internal/platform/yamlconf"
)

type command struct {
	Config string `env:"DEPUTY_CONFIG" placeholder:"FILE" help:"The config file. SIGHUP reads it again. With none, the helpdesk scenario's."`
}

func (c *command) Run(ctx context.Context) error {
	ctx, onHangup := cli.Hangups(ctx)
	cfg, err := c.load()
	if err != nil {
		return cli.Usage(err)
	}
	listener, err := serve.Listen("chatapi", cfg.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()

	app, err := chatapi.New(ctx, cfg)
	if err != nil {
		return err
	}
	go onHangup(func() { app.Reload(c.load) })
	slog.Info("serving", "address", listener.Addr(), "url", cfg.PublicURL, "model", cmp.Or(cfg.Model.Name, "the offline planner (rules, not a language model)"))
	return errors.Join(serve.Run(ctx, listener, app, cfg.Serve), app.Close())
}

func (c *command) load() (config.Config, error) {
	if c.Config == "" {
		return config.Load(yamlconf.Embedded(demo.Files, "helpdesk/chatapi.yaml"))
	}
	return config.Load(yamlconf.File(c.Config))
}

func main() {
	cli.Main("chatapi", "Deputy's chat API, MCP gateway and UI.", &command{})
}
