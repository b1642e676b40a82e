package mcpclient

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestABodyIsRedactedWhereverItIsSplit(t *testing.T) {
	a := &attempt{secrets: []string{"the-api-key", "a-longer-access-token"}}
	const body = "data: the-api-key, a-longer-access-token\n\nthe-apithe-api-key and the-api"
	const want = "data: [redacted], [redacted]\n\nthe-api[redacted] and the-api"
	for split := range len(body) {
		from := io.MultiReader(strings.NewReader(body[:split]), strings.NewReader(body[split:]))
		if got, err := io.ReadAll(a.redacting(from)); string(got) != want || err != nil {
			t.Errorf("split at %d: got %q, %v", split, got, err)
		}
	}
	if err := iotest.TestReader(a.redacting(iotest.OneByteReader(strings.NewReader(body))), []byte(want)); err != nil {
		t.Error(err)
	}

	const event = "data: the-api\n\n"
	open := a.redacting(io.MultiReader(strings.NewReader(event), iotest.ErrReader(io.ErrNoProgress)))
	if n, err := open.Read(make([]byte, 100)); n != len(event) || err != nil {
		t.Errorf("a whole event waited for the next read: %d bytes, %v", n, err)
	}
}
