// Package dpop makes and checks proofs of possession (RFC 9449). A client signs
// each request with a [Key]; an authorization server and a resource server each
// judge the result with a [Checker].
package dpop

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"example.com/deputy/identity"
)

// Names that RFC 9449 puts on the wire.
const (
	Header      = "DPoP"       // carries the proof
	NonceHeader = "DPoP-Nonce" // carries the server's nonce
	Scheme      = "DPoP"       // the Authorization scheme and the token_type

	CodeInvalid = "invalid_dpop_proof" // the error code for [ErrInvalid]
	CodeNonce   = "use_dpop_nonce"     // the error code for [ErrNonce]

	proofType = "dpop+jwt"
)

// claims is the payload of a proof (section 4.2).
type claims struct {
	ID        string  `json:"jti"`
	Method    string  `json:"htm"`
	URL       string  `json:"htu"`
	IssuedAt  float64 `json:"iat"`
	TokenHash string  `json:"ath,omitempty"`
	Nonce     string  `json:"nonce,omitempty"`
}

// Key is a P-256 key that never leaves memory. It is safe for concurrent use.
type Key struct {
	signer jose.Signer
	public jose.JSONWebKey
}

// NewKey makes a key.
func NewKey() (*Key, error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, fmt.Errorf("make a DPoP key: %w", err)
	}
	options := (&jose.SignerOptions{EmbedJWK: true}).WithType(proofType)
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: private}, options)
	return &Key{signer, jose.JSONWebKey{Key: private.Public()}}, err
}

// Thumbprint is what a token bound to this key has as cnf.jkt.
func (k *Key) Thumbprint() string {
	jkt, _ := thumbprint(&k.public) // Every P-256 key has one.
	return jkt
}

// Proof signs one request. The token is empty at a token endpoint, and the
// nonce is empty until the server has sent one.
func (k *Key) Proof(method, target string, token identity.Secret, nonce string) (string, error) {
	u, err := url.Parse(target)
	if err != nil {
		return "", fmt.Errorf("make a DPoP proof: %w", err)
	}
	bare := url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawPath: u.RawPath}
	c := claims{ID: rand.Text(), Method: method, URL: bare.String(), IssuedAt: float64(time.Now().Unix()), Nonce: nonce}
	if token != "" {
		c.TokenHash = hash(token.Reveal())
	}
	return jwt.Signed(k.signer).Claims(c).Serialize()
}

// Send sends req with a proof, by way of base. It keeps in nonce the last one that
// the server has given (sections 8 and 9).
func (k *Key) Send(base http.RoundTripper, req *http.Request, token identity.Secret, nonce *atomic.Value) (*http.Response, error) {
	last, _ := nonce.Load().(string)
	proof, err := k.Proof(req.Method, req.URL.String(), token, last)
	if err != nil {
		return nil, errors.Join(err, cmp.Or[io.ReadCloser](req.Body, http.NoBody).Close())
	}
	req = req.Clone(req.Context())
	req.Header.Set(Header, proof)
	resp, err := base.RoundTrip(req)
	if err == nil && resp.Header.Get(NonceHeader) != "" {
		nonce.Store(resp.Header.Get(NonceHeader))
	}
	return resp, err
}

func thumbprint(key *jose.JSONWebKey) (string, error) {
	sum, err := key.Thumbprint(crypto.SHA256)
	return base64.RawURLEncoding.EncodeToString(sum), err
}

func hash(s string) string {
	sum := sha256.Sum256([]byte(s))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}
