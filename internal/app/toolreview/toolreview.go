// Package toolreview is deputy tools: it shows an operator what pin_tools holds
// back, and accepts it. It goes by what the service was last told, since a command
// has no user in whose name to ask a server.
package toolreview

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/app/installation"
	"example.com/deputy/internal/guard/pins"
	"example.com/deputy/internal/platform/sqldb"
)

// Review is what is held back on one server.
type Review struct {
	cfg     config.Config
	server  string
	out     io.Writer
	db      *sqldb.DB
	store   *pins.Store
	changes []pins.Change
}

// With reads the service's database, and hands do what is held back on server.
func With(ctx context.Context, cfg config.Config, server string, out io.Writer, do func(*Review) error) error {
	if settings, ok := cfg.Servers[server]; !ok {
		return cli.Usage(fmt.Errorf("there is no server named %q; the servers are %q", server, cfg.ServerNames()))
	} else if !settings.PinTools {
		return cli.Usage(fmt.Errorf("servers.%s does not set pin_tools, so none of its tools is held back", server))
	}
	db, err := installation.OpenDatabase(ctx, cfg.Database)
	if err != nil {
		return err
	}
	defer db.Close()
	r := &Review{cfg: cfg, server: server, out: out, db: db}
	if r.store, err = pins.Open(ctx, r.db); err == nil {
		r.changes, err = r.store.Changes(ctx, server)
	}
	if errors.Is(err, pins.ErrNotListed) {
		fmt.Fprintf(out, "Nobody has listed the tools of %s yet. Its first list will be trusted.\n", server)
	} else if err != nil {
		return err
	}
	return do(r)
}

// Diff prints each change.
func (r *Review) Diff(ctx context.Context) error {
	for _, change := range r.changes {
		fmt.Fprintf(r.out, "%s\n\n", change)
		if err := r.store.MarkShown(ctx, change); err != nil {
			return err
		}
	}
	fmt.Fprintf(r.out, "Tools held back on %s, as of its last list: %d\n", r.server, len(r.changes))
	return nil
}

// Accept trusts one tool, or for "" all of them, and prints what that was.
func (r *Review) Accept(ctx context.Context, tool string) error {
	changes := slices.DeleteFunc(slices.Clone(r.changes), func(change pins.Change) bool { return tool != "" && change.Tool != tool })
	if tool != "" && len(changes) == 0 {
		return fmt.Errorf("no tool named %q is held back on %s", tool, r.server)
	}
	if unseen := pins.Unseen(changes); len(unseen) > 0 {
		return fmt.Errorf("nothing was accepted: %q has changed since deputy tools diff was run; run that again", unseen[0].Tool)
	}
	log, err := installation.OpenLog(ctx, r.cfg, r.db)
	if err != nil {
		return err
	}
	defer log.Close()
	for _, change := range changes {
		if err := r.store.Accept(ctx, log, change, installation.Operator()); err != nil {
			return err
		}
		fmt.Fprintf(r.out, "%s\n\n", change)
	}
	fmt.Fprintf(r.out, "Tools accepted on %s: %d\n", r.server, len(changes))
	return nil
}
