package mcpclient

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"net/http"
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

func TestASecretIsRedactedHoweverJSONSpellsIt(t *testing.T) {
	const key = `a&b/c+d"é\key`
	a := &attempt{}
	a.learnSecrets(nil, http.Header{"X-Api-Key": {key}})
	inGo, _ := json.Marshal(key)
	inText, _ := json.Marshal(string(inGo))
	for spelling, want := range map[string]string{
		string(inGo):                           `"[redacted]"`,
		string(inText):                         `"\"[redacted]\""`,
		`"a&b/c+d\"é\\key"`:                    `"[redacted]"`,
		`"a&b\/c+d\"\u00e9\\key"`:              `"[redacted]"`,
		`"a\u0026b/c\u002Bd\u0022\u00E9\\key"`: `"[redacted]"`,
	} {
		if got, err := io.ReadAll(a.redacting(iotest.OneByteReader(strings.NewReader(spelling)))); string(got) != want || err != nil {
			t.Errorf("%s became %s, %v", spelling, got, err)
		}
	}
}

func TestTheSearchForASecretLeapsOverNone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func(most int) string {
		letters := make([]byte, random.IntN(most))
		for i := range letters {
			letters[i] = "aab\xff"[random.IntN(4)]
		}
		return string(letters)
	}
	for range 20_000 {
		if text, secret := word(40), word(7); contains([]byte(text), secret) != strings.Contains(text, secret) {
			t.Fatalf("%q in %q", secret, text)
		}
	}
}
