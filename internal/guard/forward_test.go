package guard_test

import (
	"testing"

	"example.com/deputy/broker"
	"example.com/deputy/internal/guard"
)

func TestAMethodSharesItsCredentialUnlessKnownNotTo(t *testing.T) {
	for method, want := range map[string]bool{
		"none": true, "api_key": true, "basic": true, "client_credentials": true, "one_added_later": true,
		"token_exchange": false, "id_jag": false, "on_behalf_of": false, "oauth": false, "user_key": false, "headers": false,
	} {
		if got := guard.SharesCredential(broker.Grant{Method: method}); got != want {
			t.Errorf("%s: got %v, want %v", method, got, want)
		}
	}
}
