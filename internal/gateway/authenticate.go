package gateway

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"example.com/deputy/internal/oauth/dpop"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
)

// addresses are the names of the gateway: its public URL and, if that is on
// loopback, the same under loopback's other names.
type addresses []string

// of returns the one by which r came, since a client holds the metadata and its
// proofs to the URL that it was given. Any other Host is a proxy's or a stranger's.
func (all addresses) of(r *http.Request) string {
	for _, address := range all {
		if _, host, _ := strings.Cut(address, "://"); strings.EqualFold(host, r.Host) {
			return address
		}
	}
	return all[0]
}

// audiences returns those that open the server target, or for "" all servers.
func (all addresses) audiences(target string) (audiences []string) {
	for _, address := range all {
		audiences = append(audiences, address, address+basePath, address+basePath+"/"+target)
	}
	return audiences
}

// newProofChecker remembers the proofs that it has taken where every replica looks.
func newProofChecker(live kv.Store) *dpop.Checker {
	return dpop.NewChecker(dpop.Config{Replays: func(ctx context.Context, id string, ttl time.Duration) (bool, error) {
		return live.Add(ctx, "gateway-proof:"+id, []byte{1}, ttl)
	}})
}

func (q *request) authenticate() error {
	scheme, presented := resource.Credentials(q.r)
	if scheme == "" {
		return apierr.New(apierr.InvalidToken, "The request has no bearer token.")
	}
	token, err := q.cfg.Verifier.Inspect(q.r.Context(), presented)
	if err != nil {
		return verify.Refusal(err, apierr.InsufficientScope)
	}
	url := q.addresses.of(q.r) + q.r.URL.EscapedPath()
	if !verify.HasAudience(token.User, append(q.addresses.audiences(q.target), q.cfg.Audiences...)...) {
		return apierr.New(apierr.InvalidToken, "The token is not addressed to %s.", url)
	}
	if err := q.checkBinding(scheme, token, url); err != nil {
		return err
	}
	q.caller.user = token.User
	return nil
}

// checkBinding holds a token that is bound to a key to its proof (RFC 9449, section 7).
func (q *request) checkBinding(scheme string, token verify.Token, url string) error {
	switch bound := token.KeyThumbprint != ""; {
	case !bound && scheme == resource.Bearer:
		return nil
	case !bound:
		return apierr.New(apierr.InvalidToken, "The token is not bound to a key, so it cannot be sent with the DPoP scheme.")
	case scheme == resource.Bearer: // Or a thief would leave the proof out.
		return apierr.New(apierr.InvalidToken, "The token is bound to a key: send it with the DPoP scheme and a proof.")
	}
	_, err := q.proofs.CheckHTTP(q.w.Header(), q.r, dpop.Request{URL: url, Token: token.User.Token, Thumbprint: token.KeyThumbprint})
	if errors.Is(err, dpop.ErrInvalid) {
		q.caller.badProof = true
		return apierr.New(apierr.InvalidToken, "%s", apierr.Sentence(err))
	}
	return err
}
