package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
)

type copyCommand struct {
	From []string `required:"" sep:"none" placeholder:"FILE" help:"A SQLite file of the chat API or the authorization server, which must be stopped. Repeat it to copy both."`
	To   string   `required:"" env:"DEPUTY_DATABASE" placeholder:"URL" help:"The postgres:// URL of an empty database."`
}

func (c copyCommand) Run(ctx context.Context) error {
	if !sqldb.IsPostgres(c.To) {
		return cli.Usage(errors.New("--to must be a postgres:// URL"))
	}
	key, err := c.auditKey(ctx)
	if err != nil {
		return err
	}
	target, err := sqldb.Open(ctx, c.To)
	if err != nil {
		return err
	}
	defer target.Close()

	tables, err := target.CopyFrom(ctx, c.From...)
	if err != nil {
		return fmt.Errorf("nothing was copied: %w", err)
	}
	for _, table := range tables {
		fmt.Printf("%10d  %s\n", table.Rows, table.Table)
	}
	for _, path := range c.From {
		if _, err := os.Stat(secret.File(path)); err == nil {
			fmt.Printf("Unless it has one already, set that service's secret_key to the content of %s.\n", secret.File(path))
		}
	}
	if key == nil {
		return nil
	}
	if err := verifyChain(ctx, target, key, audit.Head{}); err != nil {
		return fmt.Errorf("everything was copied, but %w", err)
	}
	return nil
}

// auditKey returns the key of the source that has an audit log, if one has.
func (c copyCommand) auditKey(ctx context.Context) (key *secret.Key, err error) {
	for _, path := range c.From {
		if sqldb.IsPostgres(path) {
			return nil, cli.Usage(errors.New("--from must be a SQLite file"))
		}
		source, err := sqldb.OpenReadOnly(ctx, path)
		if err != nil {
			return nil, cli.Usage(err)
		}
		found, err := audit.Exists(ctx, source)
		source.Close()
		if err == nil && found {
			key, err = readKey(config.Config{Database: path})
		}
		if err != nil {
			return nil, err
		}
	}
	return key, nil
}
