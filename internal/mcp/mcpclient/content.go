package mcpclient

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"slices"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

const (
	// A result's images are kept with its turn, and so are bounded.
	maxImages     = 4
	maxImageBytes = 3 << 20
	// minBlob keeps a short value that happens to be a block's data too.
	minBlob = 64
)

// image returns the picture that a block holds, if it fits in room and its bytes
// are of a kind that browsers and models take.
func (b block) image(room int) (orchestrator.Image, bool) {
	if encoded := b.blob(); base64.StdEncoding.DecodedLen(len(encoded)) <= room {
		data, err := base64.StdEncoding.DecodeString(encoded)
		if kind := http.DetectContentType(data); err == nil && slices.Contains([]string{"image/png", "image/jpeg", "image/gif", "image/webp"}, kind) {
			return orchestrator.Image{MediaType: kind, Data: data}, true
		}
	}
	return orchestrator.Image{}, false
}

func (b block) blob() string {
	if b.Resource != nil {
		return b.Resource.Blob
	}
	return b.Data
}

// sayOnce drops one of a result's two forms where it only repeats the other. SDKs
// wrap a tool's text or list in an object of one member, and give it as content too.
func sayOnce(result *orchestrator.Result, blocks []block, content json.RawMessage) {
	if members := rawjson.Members(result.Structured); len(members) == 1 && len(blocks) > 0 {
		for _, wrapped := range members {
			switch elements := rawjson.Elements(wrapped); {
			case wrapped[0] == '"' && rawjson.Text(wrapped) == result.Text, rawjson.Same(wrapped, content):
				result.Structured = nil
			case len(blocks) == 1 && blocks[0].says(wrapped), slices.EqualFunc(blocks, elements, block.says):
				result.Text = ""
			}
		}
	}
	for _, b := range blocks {
		if blob := b.blob(); len(blob) >= minBlob && result.Structured != nil {
			result.Structured = bytes.ReplaceAll(result.Structured, []byte(`"`+blob+`"`), []byte(`"[binary data]"`))
		}
	}
}

// says reports whether the block is value, as text.
func (b block) says(value json.RawMessage) bool {
	return b.Type == "text" && (value[0] == '"' && rawjson.Text(value) == b.Text || rawjson.Same(value, []byte(b.Text)))
}
