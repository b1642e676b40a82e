package clients

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/deputy/internal/authserver/config"
	"example.com/deputy/internal/authserver/keys"
	"example.com/deputy/internal/authserver/policy"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/authserver/records"
	"example.com/deputy/internal/authserver/tokens"
	"example.com/deputy/internal/platform/publicweb"
	"example.com/deputy/internal/platform/sqldb"
)

// Registry is safe for concurrent use once Configure has returned.
type Registry struct {
	Issuer    string
	Resources policy.Resources
	DB        *sqldb.DB
	Records   *records.Store
	Store     *tokens.Store
	// Public reaches the URLs that clients choose.
	Public publicweb.Fetcher
	// Documents is whether a client's id may be the URL of its metadata.
	Documents bool
	Now       func() time.Time
	// UnusedLife ends a registration that gets no token.
	UnusedLife time.Duration
	// PerMinute limits the registrations from one address.
	PerMinute int

	known map[string]*Client
}

// Configure takes the operator's clients, and reads their key files.
func (reg *Registry) Configure(settings map[string]config.Client) (err error) {
	reg.known = map[string]*Client{}
	for id, c := range settings {
		cl := &Client{Client: c, ID: id}
		cl.Name, cl.Grants = cmp.Or(c.Name, id), nil
		if cl.Keys, err = keys.Load(c.PublicKeyFile, c.JWKSURL, reg.Now); err != nil {
			return fmt.Errorf("clients.%s: %w", id, err)
		}
		if c.Secret != "" {
			cl.secretHash = protocol.Digest(c.Secret.Reveal())
		}
		if c.Grants == nil {
			cl.Grants = []string{protocol.GrantCode, protocol.GrantRefresh}
		}
		for _, name := range c.Grants {
			cl.Grants = append(cl.Grants, protocol.GrantNames[name])
		}
		if slices.Contains(cl.Grants, protocol.GrantExchange) {
			cl.Grants = append(cl.Grants, protocol.GrantBearer) // The second leg of the exchange that yields an ID-JAG.
		}
		reg.known[id] = cl
	}
	return nil
}

// Find returns the client with an id, whatever its origin.
func (reg *Registry) Find(ctx context.Context, id string) (*Client, error) {
	switch cl := reg.known[id]; {
	case cl != nil:
		return cl, nil
	case id == "":
		return nil, protocol.InvalidClient.New("client_id is required")
	case strings.HasPrefix(id, "https://") && reg.Resources.AnyOpen():
		return reg.documentedClient(ctx, id)
	}
	r, err := reg.findRegistration(ctx, id)
	if err != nil {
		return nil, err
	}
	cl := reg.clientFrom(id, Registered, r.metadata)
	cl.secretHash = r.secretHash
	return cl, nil
}

func (reg *Registry) findRegistration(ctx context.Context, id string) (r registration, err error) {
	var encoded []byte
	err = reg.DB.QueryRow(ctx, `SELECT id, metadata, secret_hash, token_hash, created_at FROM oauth_clients WHERE id = ? AND used_at > ?`,
		id, reg.Now().Add(-reg.UnusedLife).UnixMilli()).Scan(&r.id, &encoded, &r.secretHash, &r.tokenHash, &r.created)
	if errors.Is(err, sql.ErrNoRows) {
		return r, protocol.InvalidClient.New("the client is not registered, or its registration has expired")
	}
	return r, cmp.Or(err, json.Unmarshal(encoded, &r.metadata))
}

// NoteUse keeps a registered client from expiring.
func (reg *Registry) NoteUse(ctx context.Context, cl *Client) error {
	if cl.Origin != Registered {
		return nil
	}
	_, err := reg.DB.Exec(ctx, `UPDATE oauth_clients SET used_at = ? WHERE id = ?`, reg.Now().UnixMilli(), cl.ID)
	return err
}

// DeleteExpired removes the registrations that have gone unused.
func (reg *Registry) DeleteExpired(ctx context.Context) error {
	_, err := reg.DB.Exec(ctx, `DELETE FROM oauth_clients WHERE used_at <= ?`, reg.Now().Add(-reg.UnusedLife).UnixMilli())
	return err
}
