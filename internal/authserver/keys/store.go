package keys

import (
	"context"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"time"

	"github.com/go-jose/go-jose/v4"

	"example.com/deputy/internal/platform/sqldb"
)

const keyBits = 2048

// add stores the next key. If another replica gets there first, its key wins.
func (k *Ring) add(ctx context.Context) error {
	private, err := rsa.GenerateKey(rand.Reader, keyBits)
	if err != nil {
		return err
	}
	serial := int64(1)
	if len(k.keys) > 0 {
		serial = k.keys[0].serial + 1
	}
	sealed := k.Box.Seal(x509.MarshalPKCS1PrivateKey(private), k.owner(serial))
	if _, err := k.DB.Exec(ctx, `INSERT INTO oauth_keys (issuer, serial, sealed_key, created_at)
		VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING`, k.Name, serial, sealed, k.Now().UnixMilli()); err != nil {
		return fmt.Errorf("store a signing key: %w", err)
	}
	return k.load(ctx)
}

func (k *Ring) load(ctx context.Context) error {
	scan := sqldb.Fields(func(key *storedKey) []any { return []any{&key.serial, &key.created, &key.sealed} })
	stored, err := sqldb.Collect(ctx, k.DB, scan, `SELECT serial, created_at, sealed_key FROM oauth_keys WHERE issuer = ? ORDER BY serial DESC`, k.Name)
	if err != nil {
		return fmt.Errorf("read the signing keys: %w", err)
	}
	var keys []signingKey
	for _, row := range stored {
		key, err := k.open(ctx, row)
		if err != nil {
			return fmt.Errorf("open signing key %s: %w", k.owner(row.serial), err)
		}
		keys = append(keys, key)
		if k.Now().Sub(key.created) >= k.Overlap {
			break // The tokens of all older keys have expired.
		}
	}
	k.keys, k.loaded = keys, k.Now()
	return nil
}

type storedKey struct {
	serial, created int64
	sealed          string
}

// open decrypts a key, and seals it again if that took a previous secret key.
func (k *Ring) open(ctx context.Context, row storedKey) (signingKey, error) {
	for _, known := range k.keys {
		if known.serial == row.serial && known.created.UnixMilli() == row.created {
			return known, nil
		}
	}
	der, stale, err := k.Box.OpenStale(row.sealed, k.owner(row.serial))
	if err == nil && stale {
		_, err = k.DB.Exec(ctx, `UPDATE oauth_keys SET sealed_key = ? WHERE issuer = ? AND serial = ?`,
			k.Box.Seal(der, k.owner(row.serial)), k.Name, row.serial)
	}
	if err != nil {
		return signingKey{}, err
	}
	private, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		return signingKey{}, err
	}
	jwk := jose.JSONWebKey{Key: private, Algorithm: string(jose.RS256), Use: "sig"}
	thumbprint, err := jwk.Thumbprint(crypto.SHA256)
	jwk.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
	return signingKey{jwk, row.serial, time.UnixMilli(row.created)}, err
}

func (k *Ring) owner(serial int64) string { return fmt.Sprintf("%s#%d", k.Name, serial) }

// DeleteExpired removes the keys that are no longer published.
func (k *Ring) DeleteExpired(ctx context.Context) error {
	_, err := k.DB.Exec(ctx, `DELETE FROM oauth_keys WHERE issuer = ? AND serial <
		(SELECT MAX(serial) FROM oauth_keys WHERE issuer = ? AND created_at <= ?)`,
		k.Name, k.Name, k.Now().Add(-k.Overlap).UnixMilli())
	return err
}
