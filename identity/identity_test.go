package identity_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"example.com/deputy/identity"
)

func TestTokenStaysOutOfOutput(t *testing.T) {
	user := identity.User{Username: "bob", Token: "hunter2"}

	var out bytes.Buffer
	fmt.Fprintf(&out, "%v %+v %#v %q %d", user, user, user, user.Token, user.Token)
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "user", user, "token", user.Token)
	if err := json.NewEncoder(&out).Encode(user); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(out.String(), "hunter2") {
		t.Errorf("the token was printed: %s", &out)
	}
}

func ExampleSecret() {
	key := identity.Secret("hunter2")
	fmt.Printf("%v %q %s\n", key, key, key.Reveal())
	// Output: [redacted] "[redacted]" hunter2
}

func ExampleUser_ID() {
	here := identity.User{Issuer: "https://a.example", Subject: "42", Username: "bob"}
	there := identity.User{Issuer: "https://b.example", Subject: "42", Username: "bob"}
	fmt.Println(here.ID() == there.ID())
	// Output: false
}
