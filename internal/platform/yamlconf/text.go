package yamlconf

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decodeText returns a file as UTF-8 with plain line feeds, whichever way an
// editor saved it. A legacy code page is refused: nothing says which it is.
func decodeText(source Source) (string, error) {
	data := source.Data
	if source.err != nil {
		return "", source.err
	}
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", position{file: source.Name}.errorf("", "cannot be read as text; save it as UTF-8")
		}
	}
	// Files that were joined have a byte-order mark in the middle too.
	text := lineEnds.Replace(strings.ReplaceAll(string(data), "\uFEFF", ""))
	text = strings.TrimRight(text, "\x00\x1a") // padding, and the end mark of DOS
	for i, line := range strings.Split(text, "\n") {
		at := position{file: source.Name, line: i + 1}
		if !utf8.ValidString(line) {
			return "", at.errorf("", "this line is not UTF-8; save the file as UTF-8")
		}
		if strings.ContainsFunc(line, isControl) {
			return "", at.errorf("", "this line has a control character; remove it")
		}
	}
	return text, nil
}

// lineStart matches a line's indentation, dash and key, with the space after them.
var lineStart = regexp.MustCompile(`^[\pZ-]*(?:[\w.-]+:\pZ+)?`)

// tidy mends the white space that YAML would refuse or misread: the no-break
// spaces of text copied from a web page, and tabs on a line that says nothing.
func tidy(line string) string {
	if rest := strings.TrimSpace(line); rest == "" || line[0] == '\t' && rest[0] == '#' {
		return rest
	}
	start := lineStart.FindString(line)
	return strings.ReplaceAll(start, "\u00a0", " ") + strings.TrimRight(line[len(start):], "\u00a0\u200b")
}

func isControl(r rune) bool { return r < ' ' && r != '\t' || r >= 0x7f && r <= 0x9f }

// wideEncoding detects UTF-16 and UTF-32 by a byte-order mark or the zeros of
// a first ASCII character (YAML 1.2, section 5.2). It returns nil for others.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0, 0}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case len(data) >= 4 && data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0 || bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case data[1] == 0 || bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}
