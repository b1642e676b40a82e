package tokens

import (
	"context"
	"errors"
	"time"

	"github.com/gin-gonic/gin"

	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/authserver/records"
	"example.com/deputy/internal/oauth/dpop"
)

// Proofs checks DPoP proofs (RFC 9449) at the server's endpoints.
type Proofs struct{ checker *dpop.Checker }

// NewProofs remembers in seen the proofs that it has taken.
func NewProofs(requireNonce bool, nonceKey []byte, seen *records.Store, now func() time.Time) *Proofs {
	replays := func(ctx context.Context, id string, ttl time.Duration) (bool, error) {
		return seen.Mark(ctx, "proof", id, ttl)
	}
	return &Proofs{dpop.NewChecker(dpop.Config{RequireNonce: requireNonce, NonceKey: nonceKey, Now: now, Replays: replays})}
}

// Check returns the thumbprint of the key that made a request's proof.
func (p *Proofs) Check(c *gin.Context, r dpop.Request) (string, error) {
	thumbprint, err := p.checker.CheckHTTP(c.Writer.Header(), c.Request, r)
	switch {
	case errors.Is(err, dpop.ErrNonce):
		return "", protocol.UseDPoPNonce.New("%v", err)
	case errors.Is(err, dpop.ErrInvalid):
		return "", protocol.InvalidDPoPProof.New("%v", err)
	}
	return thumbprint, err
}
