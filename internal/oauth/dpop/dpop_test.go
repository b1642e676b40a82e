package dpop

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
)

const target = "https://api.example.com/mcp"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func request(key *Key, nonce string) Request {
	proof := must(key.Proof("POST", target+"?query#fragment", "token", nonce))
	return Request{Proofs: []string{proof}, Method: "POST", URL: target, Token: "token", Thumbprint: key.Thumbprint()}
}

// forge signs otherwise good claims under any header.
func forge(key jose.SigningKey, header map[jose.HeaderKey]any, id string) []string {
	c := claims{ID: id, Method: "POST", URL: target, IssuedAt: float64(time.Now().Unix()), TokenHash: hash("token")}
	signer := must(jose.NewSigner(key, &jose.SignerOptions{ExtraHeaders: header}))
	return []string{must(must(signer.Sign(must(json.Marshal(c)))).CompactSerialize())}
}

func TestCheck(t *testing.T) {
	key := must(NewKey())
	private, other := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	signing := jose.SigningKey{Algorithm: jose.ES256, Key: private}
	header := func(typ string, key any) map[jose.HeaderKey]any {
		return map[jose.HeaderKey]any{"typ": typ, "jwk": jose.JSONWebKey{Key: key}}
	}
	secret := []byte(strings.Repeat("s", 32))
	for name, tt := range map[string]struct {
		change func(*Request)
		later  time.Duration
		want   string
	}{
		"as made":               {},
		"URL spelt another way": {change: func(r *Request) { r.URL = "HTTPS://API.example.com:443/%6Dcp?x=1" }},
		"at a token endpoint":   {change: func(r *Request) { r.Token, r.Thumbprint = "", "" }},
		"no proof":              {change: func(r *Request) { r.Proofs = nil }, want: "exactly one"},
		"two proofs":            {change: func(r *Request) { r.Proofs = append(r.Proofs, r.Proofs[0]) }, want: "exactly one"},
		"not a JWT":             {change: func(r *Request) { r.Proofs[0] = "a.b.c" }, want: "not a JWT"},
		"huge":                  {change: func(r *Request) { r.Proofs[0] = strings.Repeat("a", 9000) }, want: "too long"},
		"another method":        {change: func(r *Request) { r.Method = "GET" }, want: "htm"},
		"another path":          {change: func(r *Request) { r.URL += "/x" }, want: "htu"},
		"another host":          {change: func(r *Request) { r.URL = "https://example.com/mcp" }, want: "htu"},
		"another scheme":        {change: func(r *Request) { r.URL = "http://api.example.com/mcp" }, want: "htu"},
		"another token":         {change: func(r *Request) { r.Token = "other" }, want: "ath"},
		"another key":           {change: func(r *Request) { r.Thumbprint = "other" }, want: "its key"},
		"unbound token":         {change: func(r *Request) { r.Thumbprint = "" }, want: "not bound"},
		"old":                   {later: 2 * time.Minute, want: "iat"},
		"from the future":       {later: -2 * time.Minute, want: "iat"},
		"wrong typ":             {change: func(r *Request) { r.Proofs = forge(signing, header("JWT", private.Public()), "1") }, want: "typ"},
		"no jti":                {change: func(r *Request) { r.Proofs = forge(signing, header(proofType, private.Public()), "") }, want: "jti"},
		"no jwk":                {change: func(r *Request) { r.Proofs = forge(signing, map[jose.HeaderKey]any{"typ": proofType}, "1") }, want: "no public jwk"},
		"private jwk":           {change: func(r *Request) { r.Proofs = forge(signing, header(proofType, private), "1") }, want: "public jwk"},
		"someone else's jwk":    {change: func(r *Request) { r.Proofs = forge(signing, header(proofType, other.Public()), "1") }, want: "signature"},
		"symmetric alg": {change: func(r *Request) {
			r.Proofs = forge(jose.SigningKey{Algorithm: jose.HS256, Key: secret}, header(proofType, secret), "1")
		}, want: "supported alg"},
	} {
		t.Run(name, func(t *testing.T) {
			r := request(key, "")
			if tt.change != nil {
				tt.change(&r)
			}
			jkt, err := NewChecker(Config{Now: func() time.Time { return time.Now().Add(tt.later) }}).Check(t.Context(), r)
			if tt.want == "" && (err != nil || jkt != key.Thumbprint()) {
				t.Fatalf("got %q, %v; want the key's thumbprint", jkt, err)
			}
			if tt.want != "" && (!errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), tt.want)) {
				t.Fatalf("got %v; want ErrInvalid about %q", err, tt.want)
			}
		})
	}
}

func TestAProofWorksOnce(t *testing.T) {
	checker, r := NewChecker(Config{}), request(must(NewKey()), "")
	var accepted atomic.Int32
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() {
			if _, err := checker.Check(t.Context(), r); err == nil {
				accepted.Add(1)
			}
		})
	}
	wg.Wait()
	if accepted.Load() != 1 {
		t.Fatalf("accepted %d times", accepted.Load())
	}
}

func TestAProofIsRememberedForAsLongAsItIsYoung(t *testing.T) {
	r := request(must(NewKey()), "")
	now := time.Now().Add(-50 * time.Second)
	checker := NewChecker(Config{Now: func() time.Time { return now }})
	must(checker.Check(t.Context(), r))
	for range 200 {
		now = now.Add(time.Second)
		if _, err := checker.Check(t.Context(), r); !errors.Is(err, ErrInvalid) {
			t.Fatalf("a replay got %v", err)
		}
	}
}

func TestNoncesWorkAcrossReplicasAndExpire(t *testing.T) {
	key := must(NewKey())
	replica := func(secret string, offset time.Duration) *Checker {
		return NewChecker(Config{RequireNonce: true, NonceKey: []byte(secret), Now: func() time.Time { return time.Now().Add(offset) }})
	}
	for name, tt := range map[string]struct {
		nonce string
		want  error
	}{
		"none":                {"", ErrNonce},
		"another replica's":   {replica("shared", 0).Nonce(), nil},
		"a minute old":        {replica("shared", -time.Minute).Nonce(), nil},
		"five minutes old":    {replica("shared", -5*time.Minute).Nonce(), ErrNonce},
		"an unrelated server": {replica("other", 0).Nonce(), ErrNonce},
	} {
		if _, err := replica("shared", 0).Check(t.Context(), request(key, tt.nonce)); !errors.Is(err, tt.want) {
			t.Errorf("%s: got %v, want %v", name, err, tt.want)
		}
	}
}

func TestABrokenStoreLetsNobodyIn(t *testing.T) {
	down := Replays(func(context.Context, string, time.Duration) (bool, error) { return true, errors.New("down") })
	if _, err := NewChecker(Config{Replays: down}).Check(t.Context(), request(must(NewKey()), "")); !errors.Is(err, ErrUnavailable) {
		t.Fatalf("got %v", err)
	}
}

func TestAFullStoreRefusesRatherThanForgets(t *testing.T) {
	now := time.Now()
	store := &memory{now: func() time.Time { return now }, limit: 1}
	must(store.Add(t.Context(), "a", time.Minute))
	if _, err := store.Add(t.Context(), "b", time.Minute); err == nil {
		t.Error("a full store took another key")
	}
	if must(store.Add(t.Context(), "a", time.Minute)) {
		t.Error("a full store forgot a live key")
	}
	now = now.Add(2 * time.Minute)
	if !must(store.Add(t.Context(), "b", time.Minute)) || len(store.seen) != 1 {
		t.Errorf("an expired key was kept: %v", store.seen)
	}
}
