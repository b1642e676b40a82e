package authserver

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

const (
	peerKeysLife  = 10 * time.Minute
	peerKeysRetry = 5 * time.Second
	maxKeySetSize = 256 << 10
)

// peerAlgorithms are those that a client or a partner may sign with.
var peerAlgorithms = []jose.SignatureAlgorithm{jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA}

// keySource returns the public keys of a client or a partner. keyID is a hint
// that the set may have changed.
type keySource func(ctx context.Context, keyID string) ([]jose.JSONWebKey, error)

// peek parses a JWT that somebody else signed. Its claims mean nothing until
// verifyWith has passed.
func peek(raw string) (*jwt.JSONWebToken, claims, error) {
	var c claims
	token, err := jwt.ParseSigned(raw, peerAlgorithms)
	if err != nil || token.UnsafeClaimsWithoutVerification(&c) != nil {
		return nil, c, refuse(invalidToken, "it is not a well-formed JWT signed with a public-key algorithm")
	}
	return token, c, nil
}

func verifyWith(ctx context.Context, source keySource, token *jwt.JSONWebToken) error {
	if source == nil {
		return refuse(invalidToken, "no key is on record for its signer")
	}
	keys, err := source(ctx, token.Headers[0].KeyID)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(keys, func(key jose.JSONWebKey) bool { return token.Claims(key.Key) == nil }) {
		return refuse(invalidToken, "its signature does not match the keys on record")
	}
	return nil
}

// loadKeys returns nil if there is neither a file nor a URL.
func (s *Server) loadKeys(file, url string) (keySource, error) {
	if url != "" {
		return s.remoteKeys(url), nil
	}
	if file == "" {
		return nil, nil
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("public_key_file: %w", err)
	}
	keys, err := parseKeys(data)
	if err != nil {
		return nil, fmt.Errorf("public_key_file %s: %w", file, err)
	}
	return func(context.Context, string) ([]jose.JSONWebKey, error) { return keys, nil }, nil
}

// parseKeys reads a PEM public key, a JWK or a JWK set. In a set it passes over
// the keys that it cannot use (RFC 7517, section 5).
func parseKeys(data []byte) ([]jose.JSONWebKey, error) {
	if block, _ := pem.Decode(data); block != nil {
		key, err := x509.ParsePKIXPublicKey(block.Bytes)
		if err != nil {
			return nil, errors.New("it is not a PEM PUBLIC KEY, which `openssl pkey -pubout` makes from a private one")
		}
		return []jose.JSONWebKey{{Key: key}}, nil
	}
	var set struct{ Keys []json.RawMessage }
	if json.Unmarshal(data, &set) != nil || set.Keys == nil {
		set.Keys = []json.RawMessage{data}
	}
	var keys []jose.JSONWebKey
	for _, raw := range set.Keys {
		var key jose.JSONWebKey
		if json.Unmarshal(raw, &key) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, errors.New("it holds no public signing key")
	}
	return keys, nil
}

// remoteKeys fetches a configured URL when its keys are old or lack the one
// asked for, but not more often than peerKeysRetry.
func (s *Server) remoteKeys(url string) keySource {
	var (
		mu             sync.Mutex
		keys           []jose.JSONWebKey
		fetched, tried time.Time
		failure        error
	)
	return func(ctx context.Context, keyID string) ([]jose.JSONWebKey, error) {
		mu.Lock()
		defer mu.Unlock()
		now := s.now()
		known := slices.ContainsFunc(keys, func(key jose.JSONWebKey) bool { return keyID == "" || key.KeyID == keyID })
		if known && now.Sub(fetched) < peerKeysLife {
			return keys, nil
		}
		if now.Sub(tried) >= peerKeysRetry {
			var fresh []jose.JSONWebKey
			tried = now
			if fresh, failure = s.fetchKeys(context.WithoutCancel(ctx), url); failure == nil {
				keys, fetched = fresh, now
			}
		}
		return keys, failure
	}
}

func (s *Server) fetchKeys(ctx context.Context, url string) ([]jose.JSONWebKey, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	resp, err := s.http.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answered %s", url, resp.Status)
	}
	data, err := io.ReadAll(io.LimitReader(resp.Body, maxKeySetSize))
	if err != nil {
		return nil, err
	}
	return parseKeys(data)
}
