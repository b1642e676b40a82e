package dpop

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/weburl"
)

// The ways in which [Checker.Check] fails. The text of the first two is fit for
// an error_description: it is ASCII and repeats nothing from the request.
var (
	ErrInvalid     = errors.New("the DPoP proof is not valid")
	ErrNonce       = errors.New("the DPoP proof needs the nonce in the DPoP-Nonce header")
	ErrUnavailable = errors.New("the DPoP proof cannot be checked for replay")
)

const (
	// leeway is how far a proof's iat may lie from now, either way.
	leeway = time.Minute
	// maxProofBytes has room for an RSA key of 8192 bits.
	maxProofBytes = 8 << 10
)

// Asymmetric only: anybody could make a proof under a key in its own header.
var algorithms = []jose.SignatureAlgorithm{jose.ES256, jose.ES384, jose.ES512, jose.PS256, jose.RS256, jose.EdDSA}

// Algorithms lists what a proof may be signed with, for metadata and challenges.
func Algorithms() []string {
	names := make([]string, len(algorithms))
	for i, alg := range algorithms {
		names[i] = string(alg)
	}
	return names
}

// Config sets up a [Checker]. The zero value suits a single process.
type Config struct {
	// RequireNonce refuses a proof that lacks a recent [Checker.Nonce].
	RequireNonce bool
	// NonceKey lets replicas take each other's nonces. The default is random.
	NonceKey []byte
	// Replays remembers the proofs seen. The default is in memory and bounded.
	Replays Replays
	// Now is the clock. The default is time.Now.
	Now func() time.Time
}

// Checker judges proofs by section 4.3. It is safe for concurrent use.
type Checker struct{ cfg Config }

// NewChecker returns a checker with cfg's defaults filled in.
func NewChecker(cfg Config) *Checker {
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	if cfg.Replays == nil {
		cfg.Replays = (&memory{now: cfg.Now, limit: maxRemembered}).Add
	}
	if len(cfg.NonceKey) == 0 {
		cfg.NonceKey = []byte(rand.Text())
	}
	return &Checker{cfg: cfg}
}

// Request is what a proof has to match.
type Request struct {
	// Proofs are the values of the DPoP header. There must be exactly one.
	Proofs []string
	Method string
	// URL is where the client sent the request. Build it from settings, since
	// the Host header is the sender's to choose.
	URL string
	// Token is the access token and Thumbprint its cnf.jkt. At a token endpoint
	// there is no token, and a thumbprint only if the grant is already bound.
	Token      identity.Secret
	Thumbprint string
}

// Check uses up the request's proof and returns the thumbprint of its key.
func (c *Checker) Check(ctx context.Context, r Request) (string, error) {
	if len(r.Proofs) != 1 {
		return "", invalid("the request needs exactly one DPoP header")
	}
	proof, jkt, err := parse(r.Proofs[0])
	if err != nil {
		return "", err
	}
	if err := proof.matches(r, jkt, c.cfg.Now()); err != nil {
		return "", err
	}
	if c.cfg.RequireNonce && !c.recent(proof.Nonce) {
		return "", ErrNonce
	}
	// A proof dated a full leeway ahead stays acceptable for twice that long.
	fresh, err := c.cfg.Replays(ctx, hash(jkt+proof.ID), 2*leeway+time.Second)
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	if !fresh {
		return "", invalid("it has been used before")
	}
	return jkt, nil
}

// CheckHTTP is Check with the proofs and the method of req. Where nonces are
// required, it gives the next in reply.
func (c *Checker) CheckHTTP(reply http.Header, req *http.Request, r Request) (string, error) {
	if c.cfg.RequireNonce {
		reply.Set(NonceHeader, c.Nonce())
		reply.Set("Cache-Control", "no-store")
	}
	r.Proofs, r.Method = req.Header.Values(Header), req.Method
	return c.Check(req.Context(), r)
}

// parse verifies a proof against the key in its own header.
func parse(raw string) (proof claims, jkt string, err error) {
	if len(raw) > maxProofBytes {
		return proof, "", invalid("it is too long")
	}
	signed, err := jose.ParseSignedCompact(raw, algorithms)
	if err != nil {
		return proof, "", invalid("it is not a JWT with a supported alg and a public jwk")
	}
	header := signed.Signatures[0].Protected
	if header.ExtraHeaders[jose.HeaderType] != proofType {
		return proof, "", invalid("its typ is not " + proofType)
	}
	key := header.JSONWebKey
	if key == nil || !key.IsPublic() {
		return proof, "", invalid("its header has no public jwk")
	}
	if public, ok := key.Key.(*rsa.PublicKey); ok && public.N.BitLen() < 2048 {
		return proof, "", invalid("its RSA key has fewer than 2048 bits")
	}
	payload, err := signed.Verify(key)
	if err != nil {
		return proof, "", invalid("its signature does not match its jwk")
	}
	if json.Unmarshal(payload, &proof) != nil {
		return proof, "", invalid("its claims are malformed")
	}
	if jkt, err = thumbprint(key); err != nil {
		return proof, "", invalid("its jwk has no thumbprint")
	}
	return proof, jkt, nil
}

func (p claims) matches(r Request, jkt string, now time.Time) error {
	switch {
	case p.ID == "":
		return invalid("it has no jti")
	case p.Method != r.Method:
		return invalid("its htm is not the method of this request")
	case !sameURL(p.URL, r.URL):
		return invalid("its htu is not the URL of this request")
	case math.Abs(float64(now.Unix())-p.IssuedAt) > leeway.Seconds():
		return invalid("its iat is more than a minute from now")
	case r.Token != "" && p.TokenHash != hash(r.Token.Reveal()):
		return invalid("its ath is not the hash of the access token")
	case r.Token != "" && r.Thumbprint == "":
		return invalid("the access token is not bound to a key")
	case r.Thumbprint != "" && r.Thumbprint != jkt:
		return invalid("its key is not the one that the token is bound to")
	}
	return nil
}

// sameURL compares without query and fragment, after the normalization of
// RFC 3986, sections 6.2.2 and 6.2.3.
func sameURL(a, b string) bool {
	normal := normalize(a)
	return normal != "" && normal == normalize(b)
}

func normalize(raw string) string {
	u := weburl.Parse(raw)
	if u == nil {
		return ""
	}
	return u.Scheme + "://" + weburl.Host(u) + "/" + strings.TrimPrefix(u.Path, "/")
}

func invalid(why string) error { return fmt.Errorf("%w: %s", ErrInvalid, why) }
