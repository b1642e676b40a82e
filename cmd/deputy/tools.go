package main

import (
	"context"
	"os"

	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/toolreview"
)

type toolsCommand struct {
	Diff   diffCommand   `cmd:"" help:"Show the tools that are held back, and how each differs from what was trusted."`
	Accept acceptCommand `cmd:"" help:"Trust the tools that are held back, or one of them."`
}

type pinFlags struct {
	Server string `arg:"" help:"A server with pin_tools."`
	configFlags
}

func (p pinFlags) review(ctx context.Context, do func(*toolreview.Review) error) error {
	cfg, err := p.load()
	if err != nil {
		return cli.Usage(err)
	}
	return toolreview.With(ctx, cfg, p.Server, os.Stdout, do)
}

type diffCommand struct{ pinFlags }

func (c diffCommand) Run(ctx context.Context) error {
	return c.review(ctx, func(r *toolreview.Review) error { return r.Diff(ctx) })
}

type acceptCommand struct {
	pinFlags
	Tool string `arg:"" optional:"" help:"One tool. By default all that are held back."`
}

func (c acceptCommand) Run(ctx context.Context) error {
	return c.review(ctx, func(r *toolreview.Review) error { return r.Accept(ctx, c.Tool) })
}
