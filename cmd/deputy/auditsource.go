package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"example.com/deputy/identity"
	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/platform/secret"
	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/platform/yamlconf"
)

// auditFlags say where the log is.
type auditFlags struct {
	Config   string `placeholder:"FILE" help:"The chat API's config file, to take the database and the keys from."`
	Database string `placeholder:"FILE|URL" help:"The chat API's SQLite file, or a postgres:// URL. By default that of --config, or else $DEPUTY_DATABASE, or else data/chatapi.db."`
}

// open creates and migrates nothing: a mistyped path must not pass for a sound,
// empty log.
func (f auditFlags) open(ctx context.Context) (db *sqldb.DB, storage config.Config, err error) {
	if f.Config == "" {
		storage.Database = cmp.Or(os.Getenv("DEPUTY_DATABASE"), "data/chatapi.db")
	} else if storage, err = config.LoadStorage(yamlconf.File(f.Config)); err != nil {
		return nil, storage, cli.Usage(err)
	}
	storage.Database = cmp.Or(f.Database, storage.Database)
	db, err = sqldb.OpenReadOnly(ctx, storage.Database)
	if errors.Is(err, fs.ErrNotExist) && !sqldb.IsPostgres(storage.Database) {
		err = cli.Usage(fmt.Errorf("the database %s does not exist; name it with --database or --config", storage.Database))
	}
	if err != nil {
		return nil, storage, err
	}
	found, err := audit.Exists(ctx, db)
	if err == nil && !found {
		err = errors.New("the database has no audit log; is it the chat API's?")
	}
	if err != nil {
		db.Close()
		return nil, storage, err
	}
	return db, storage, nil
}

// readKey adds the keys of the environment, which is where one that the service
// has retired is given. No flag takes a key: every user of the machine could see it.
func readKey(storage config.Config) (*secret.Key, error) {
	previous := storage.PreviousSecretKeys
	for key := range strings.SplitSeq(os.Getenv("DEPUTY_PREVIOUS_SECRET_KEYS"), ",") {
		previous = append(previous, identity.Secret(key))
	}
	key, err := secret.Read(cmp.Or(storage.SecretKey, identity.Secret(os.Getenv("DEPUTY_SECRET_KEY"))), storage.Database, previous...)
	return key, cli.Usage(err)
}
