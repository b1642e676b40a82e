package bounded_test

import (
	"strings"
	"testing"

	"example.com/deputy/internal/platform/bounded"
)

func TestAMemoAnswersOnlyForTheSameKeyAndBytes(t *testing.T) {
	memo, computed := bounded.Memo[string, []byte]{MaxBytes: 2000}, 0
	get := func(key, text string, wantComputed int) {
		t.Helper()
		input := []byte(text)
		got := memo.Get(key, input, func(input []byte) []byte { computed++; return input })
		if clear(input); string(got) != text || computed != wantComputed {
			t.Errorf("%s, %.9s: got %.9q after computing %d times, want %d", key, text, got, computed, wantComputed)
		}
	}
	get("a", "one", 1)
	get("a", "one", 1)
	get("b", "one", 2)
	get("a", "two", 3)
	get("a", strings.Repeat("too large", 1000), 4)
	get("a", "one", 4)
	get("a", strings.Repeat("x", 1500), 5) // It fits only alone.
	get("a", "one", 6)
}
