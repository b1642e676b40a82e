package upstream

import (
	"context"

	"example.com/deputy/identity"
)

// Identity is who the provider says signed in.
type Identity struct {
	// ID never changes hands. Login may, and is empty if the provider gives no
	// name that a list could rely on.
	ID    string
	Login string

	Name   string
	Email  string
	Roles  []string
	Groups []string
}

// Attempt holds the values that tie a provider's reply to one sign-in.
type Attempt struct {
	State    string
	Nonce    string
	Verifier identity.Secret
}

// Provider runs the authorization code flow. It is safe for concurrent use.
type Provider interface {
	// URL returns where to send the browser.
	URL(ctx context.Context, a Attempt) (string, error)
	// Identify redeems the code that the browser came back with.
	Identify(ctx context.Context, a Attempt, code string) (Identity, error)
}
