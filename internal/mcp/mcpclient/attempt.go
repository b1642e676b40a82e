package mcpclient

import (
	"bytes"
	"context"
	"encoding/base64"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"

	"example.com/deputy/broker"
)

// minSecretInResult keeps a key such as "1" from garbling every result.
const minSecretInResult = 8

// attempt follows one try at a request through mcp-go's transport, in its
// context: the grant goes down, and what became of the request comes back.
type attempt struct {
	grant broker.Grant
	write bool
	// cleanup marks a request that outlives its caller, and so must not leave
	// a refusal in the caller's name.
	cleanup bool

	// sent is set while the server may have acted on the request. accepted is
	// set once it has answered 2xx: a later status belongs to some other HTTP
	// request, such as one that resumes a stream, and proves nothing.
	sent, accepted atomic.Bool
	// streamed is set once the answer has begun as a stream of its own.
	streamed atomic.Bool
	// open is set if the server may send messages about the request.
	open atomic.Pointer[openRequest]
	// asked is the method by which the server asked for input.
	asked atomic.Pointer[string]

	mu      sync.Mutex
	secrets []string
}

type attemptKey struct{}

func (a *attempt) attach(ctx context.Context) context.Context {
	return context.WithValue(ctx, attemptKey{}, a)
}

func attemptOf(ctx context.Context) *attempt {
	a, _ := ctx.Value(attemptKey{}).(*attempt)
	return a
}

// reset readies a for the next request of a handshake.
func (a *attempt) reset() *attempt {
	a.sent.Store(false)
	a.accepted.Store(false)
	return a
}

// learnSecrets notes what the grant added to a request, so that a server which
// quotes its credential does not pass it on to a model, a log or a user.
func (a *attempt) learnSecrets(plain, signed http.Header) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for name, values := range signed {
		if _, ours := plain[name]; ours || len(values) == 0 || values[0] == "" || namesUser(name) {
			continue
		}
		scheme, secret, ok := strings.Cut(values[0], " ")
		if !ok || name != "Authorization" || secret == "" {
			secret = values[0]
		}
		a.secrets = appendSpellings(a.secrets, secret)
		for i, c := range secret { // The settings may put a prefix before a user's key.
			if a.grant.Method == "user_key" && strings.ContainsRune(" =:", c) && len(secret)-i > minSecretInResult {
				a.secrets = appendSpellings(a.secrets, secret[i+1:])
			}
		}
		if scheme == "Basic" {
			pair, _ := base64.StdEncoding.DecodeString(secret)
			if _, password, _ := strings.Cut(string(pair), ":"); password != "" {
				a.secrets = appendSpellings(a.secrets, password)
			}
		}
	}
}

// namesUser reports whether a header is one of the broker's "headers" method.
func namesUser(header string) bool {
	return header == "X-Auth-User" || header == "X-Auth-Email" || header == "X-Auth-Scopes"
}

func (a *attempt) redact(text string) string { return string(a.hide([]byte(text), 1)) }

func (a *attempt) redactResult(result []byte) []byte { return a.hide(result, minSecretInResult) }

func (a *attempt) hide(text []byte, minLength int) []byte {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, secret := range a.secrets {
		if len(secret) >= minLength && contains(text, secret) {
			text = bytes.ReplaceAll(text, []byte(secret), []byte("[redacted]"))
		}
	}
	return text
}
