package authserver

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

// peer is a client or a provider with a key of its own.
type peer struct {
	t    *testing.T
	key  *ecdsa.PrivateKey
	file string // the public key
}

func newPeer(t *testing.T) peer {
	t.Helper()
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	der, _ := x509.MarshalPKIXPublicKey(key.Public())
	file := filepath.Join(t.TempDir(), "public.pem")
	if err := os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}), 0o600); err != nil {
		t.Fatal(err)
	}
	return peer{t, key, file}
}

type object = map[string]any

// sign makes a JWT, good for five minutes, of the claims merged in order.
func (p peer) sign(typ string, claims ...object) string {
	p.t.Helper()
	all := object{"jti": rand.Text(), "iat": time.Now().Unix(), "exp": time.Now().Add(5 * time.Minute).Unix()}
	for _, more := range claims {
		maps.Copy(all, more)
	}
	signer, _ := jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: p.key}, new(jose.SignerOptions).WithType(jose.ContentType(typ)))
	token, err := jwt.Signed(signer).Claims(all).Serialize()
	if err != nil {
		p.t.Fatal(err)
	}
	return token
}

func (p peer) assertion(id, audience string, changes object) params {
	return params{
		"client_id": "", "client_secret": "", "client_assertion_type": assertionType,
		"client_assertion": p.sign("JWT", object{"iss": id, "sub": id, "aud": audience}, changes),
	}
}

func TestClientAuthentication(t *testing.T) {
	agent := newPeer(t)
	p := helpdesk(t, `
clients:
  keyed: {public_key_file: "`+agent.file+`", grants: [client_credentials]}
  odd: {secret: "a+b%41 c", grants: [client_credentials]}
`)
	ask := func(client params, headers ...string) reply {
		return p.post("/token", client.with(params{"grant_type": grantClient}), headers...)
	}
	basic := func(id, secret string) string {
		return "Basic " + base64.StdEncoding.EncodeToString([]byte(id+":"+secret))
	}

	ask(nil, "Authorization", basic("odd", url.QueryEscape("a+b%41 c"))).ok()
	ask(nil, "Authorization", basic("odd", "a+b%41 c")).ok()
	if r := ask(nil, "Authorization", basic("odd", "wrong")); r.status != http.StatusUnauthorized || r.header.Get("WWW-Authenticate") == "" {
		t.Errorf("got %d %v", r.status, r.header)
	}
	ask(chatAgent, "Authorization", basic("test_client", "test_secret")).refused(invalidRequest, "one way")
	ask(params{"client_id": "odd"}, "Authorization", basic("test_client", "test_secret")).refused(invalidClient, "not the client")
	ask(params{"client_id": "keyed"}).refused(invalidClient, "credentials")
	p.post("/token?"+chatAgent.encode(), params{"grant_type": grantClient}).refused(invalidClient, "required")
	p.send(http.MethodPost, "/token", "{}", "Content-Type", "application/json").refused(invalidRequest, "x-www-form-urlencoded")

	once := agent.assertion("keyed", p.url+"/token", nil)
	says(t, ask(once).token(), `{"sub": "keyed"}`)
	ask(once).refused(invalidClient, "used before")
	ask(agent.assertion("keyed", p.url, nil)).ok()
	ask(newPeer(t).assertion("keyed", p.url, nil)).refused(invalidClient, "signature")
	ask(agent.assertion("test_client", p.url, nil)).refused(invalidClient, "no key")
	for cause, changes := range map[string]object{
		"its aud":       {"aud": "https://elsewhere.example/token"},
		"alone":         {"aud": []string{p.url, "https://elsewhere.example"}},
		"expired":       {"exp": time.Now().Add(-time.Second).Unix()},
		"expire within": {"exp": time.Now().Add(48 * time.Hour).Unix()},
		"not valid yet": {"nbf": time.Now().Add(4 * time.Minute).Unix()},
		"jti":           {"jti": ""},
		"iss and sub":   {"sub": "test_client"},
	} {
		ask(agent.assertion("keyed", p.url, changes)).refused(invalidClient, cause)
	}
}
