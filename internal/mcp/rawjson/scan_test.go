package rawjson_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/deputy/internal/mcp/rawjson"
)

var documents = []string{
	` { "id": -0.5e+10, "result" : {"a":[1, {"b":null}, [], {}], "t":"a long text, with \"quotes\", é and \\\u00e9\n", "a":true}, "x":false } `,
	`{"result":{"isError":true},"r\u0065sult":{"is\u0045rror":false,"":0},"Result":[{"a":1}]}`,
	`{"result":{"a":1},"result":[10,"\/\b\f\r\t\uD83D"]}`,
	`[[{"k":[0E0]}],"",1.25]`,
}

// agrees holds the scanner to encoding/json, on what is JSON and on what is in it.
func agrees(t *testing.T, data []byte) {
	same := func(a, b json.RawMessage) bool { return bytes.Equal(a, b) }
	whole, inner := rawjson.Read(data, "result")
	valid := json.Valid(data)
	if rawjson.Valid(data) != valid || whole.IsObject() != (valid && bytes.TrimSpace(data)[0] == '{') {
		t.Fatalf("%q: valid should be %t", data, valid)
	}
	if !valid {
		if inner.IsObject() || whole.Get("result") != nil {
			t.Fatalf("%q has parts", data)
		}
		rawjson.Without(data, rawjson.Each, rawjson.Each) // It must not panic.
		return
	}
	var members, result map[string]json.RawMessage
	var elements []json.RawMessage
	_, _, _ = json.Unmarshal(data, &members), json.Unmarshal(members["result"], &result), json.Unmarshal(data, &elements)
	if !slices.EqualFunc(rawjson.Elements(data), elements, same) || !bytes.Equal(inner.Bytes(), members["result"]) || inner.IsObject() != (result != nil) {
		t.Fatalf("%q: the elements are %q, and the result %q", data, rawjson.Elements(data), inner.Bytes())
	}
	for name, value := range result {
		if !strings.ContainsRune(name, '\uFFFD') && !same(inner.Get(name), value) { // encoding/json mends a broken key.
			t.Fatalf("%q: the result's %q is %q", data, name, inner.Get(name))
		}
	}
	if !strings.ContainsRune(strings.Join(slices.Collect(maps.Keys(members)), ""), '\uFFFD') && !maps.EqualFunc(rawjson.Members(data), members, same) {
		t.Fatalf("%q: the members are %q", data, rawjson.Members(data))
	}
}

func TestTheScannerAgreesWithTheStandardLibrary(t *testing.T) {
	const alphabet = "{}[]\",:\\ \n\x00\x1f\x7f\x80\xa2\xdc\xff-+.0019eEuafgtn/"
	random := rand.New(rand.NewPCG(1, 2))
	for _, document := range documents {
		for cut := range len(document) + 1 {
			agrees(t, []byte(document[:cut]))
		}
		for range 5000 {
			data := []byte(document)
			for range 1 + random.IntN(2) { // A byte is put in, changed or taken out.
				i, insert := random.IntN(len(data)), []byte{alphabet[random.IntN(len(alphabet))]}
				data = slices.Replace(data, i, i+random.IntN(2), insert[:random.IntN(2)]...)
			}
			agrees(t, data)
		}
	}
}

func FuzzScanner(f *testing.F) {
	for _, document := range documents {
		f.Add([]byte(document))
	}
	f.Fuzz(agrees)
}

func TestNoDepthIsTooDeep(t *testing.T) {
	const depth = 1 << 20
	if nested := strings.Repeat("[", depth) + strings.Repeat("]", depth); !rawjson.Valid([]byte(nested)) || rawjson.Valid([]byte(nested[1:])) {
		t.Error("the brackets were miscounted")
	}
}

func TestAnObjectIsNotChangedByWhatIsMadeOfIt(t *testing.T) {
	const source = `{"a":1,"\u0041":2,"b":{"c":3}}`
	object := rawjson.Split([]byte(source))
	first, second := object.With("d", []byte("4")), object.With("e", []byte("5")).Without("b", "c").With("a", []byte("0"))
	for want, got := range map[string]rawjson.Object{
		source:                                 object,
		`{"a":1,"\u0041":2,"b":{"c":3},"d":4}`: first,
		`{"a":0,"\u0041":0,"b":{},"e":5}`:      second,
	} {
		if string(got.Bytes()) != want {
			t.Errorf("got %s, want %s", got.Bytes(), want)
		}
	}
}
