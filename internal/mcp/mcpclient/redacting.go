package mcpclient

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

// jsonDialect says what an encoder escapes beyond what JSON demands.
type jsonDialect struct {
	slash, nonASCII bool
	// coded are the ASCII characters that it writes by number, in this format.
	coded, format string
}

var jsonDialects = []jsonDialect{
	{format: `\u%04x`},                                    // JavaScript, Rust, Java
	{format: `\u%04x`, coded: "<>&"},                      // Go
	{format: `\u%04x`, coded: "<>&='"},                    // Gson
	{format: `\u%04x`, nonASCII: true},                    // Python
	{format: `\u%04x`, nonASCII: true, slash: true},       // PHP
	{format: `\u%04X`, nonASCII: true, coded: "<>&'+`\""}, // .NET
}

func (d jsonDialect) escape(text string) string {
	var out []byte
	for _, r := range text {
		switch {
		case strings.ContainsRune(d.coded, r), d.nonASCII && r > unicode.MaxASCII:
			for _, unit := range utf16.AppendRune(nil, r) {
				out = fmt.Appendf(out, d.format, unit)
			}
		case r == '"', r == '\\', r == '/' && d.slash:
			out = append(out, '\\', byte(r))
		default:
			out = append(out, string(r)...)
		}
	}
	return string(out)
}

// appendSpellings adds secret as it is, and as a server would write it in JSON,
// or in the JSON that a text block holds. A JWT has only the one spelling.
func appendSpellings(known []string, secret string) []string {
	if !mayBeEscaped(secret) {
		return append(known, secret)
	}
	for _, d := range jsonDialects {
		once := d.escape(secret)
		for _, spelling := range []string{jsonDialect{}.escape(once), d.escape(once), once} {
			if !slices.Contains(known, spelling) && spelling != secret {
				known = append(known, spelling)
			}
		}
	}
	return append(known, secret)
}

// mayBeEscaped reads each byte once, since it sees the token of every request.
func mayBeEscaped(secret string) bool {
	for i := range len(secret) {
		if escapable[secret[i]] {
			return true
		}
	}
	return false
}

var escapable = func() (table [256]bool) {
	for b := range table {
		table[b] = b > unicode.MaxASCII || strings.ContainsRune("\"\\/<>&='+`", rune(b))
	}
	return table
}()

// redactingReader takes an attempt's secrets out of a body that is passed on as
// it comes.
type redactingReader struct {
	attempt *attempt
	from    io.Reader
	longest int

	// pending has been read. Its first ready bytes cannot be part of a secret.
	pending []byte
	ready   int
	err     error
}

func (a *attempt) redacting(body io.Reader) io.Reader {
	a.mu.Lock()
	defer a.mu.Unlock()
	r := &redactingReader{attempt: a, from: body}
	for _, secret := range a.secrets {
		r.longest = max(r.longest, len(secret))
	}
	if r.longest < minSecretInResult {
		return body
	}
	return r
}

func (r *redactingReader) Read(p []byte) (int, error) {
	for r.ready == 0 && r.err == nil && len(p) > 0 {
		var n int
		n, r.err = r.from.Read(p)
		r.pending = r.attempt.redactResult(append(r.pending, p[:n]...))
		r.ready = len(r.pending)
		if r.err == nil {
			// The end may be the start of a secret. None spans lines, so an event
			// that is whole is never held back.
			r.ready = max(r.ready-r.longest+1, bytes.LastIndexByte(r.pending, '\n')+1)
		}
	}
	n := copy(p, r.pending[:r.ready])
	if r.pending, r.ready = slices.Delete(r.pending, 0, n), r.ready-n; r.ready > 0 {
		return n, nil
	}
	return n, r.err
}

// contains is Horspool's search, which leaps the secret's whole length from each byte
// that is not in it. For a token, [bytes.Contains] would hash every byte of text.
func contains(text []byte, secret string) bool {
	last := len(secret) - 1
	if last < 0 || last >= len(text) {
		return last < 0
	}
	// after has 1 + the last place of each byte in the secret, its final byte aside.
	var after [256]int32
	for i := range last {
		after[secret[i]] = int32(i + 1)
	}
	for end := last; end < len(text); end += len(secret) - int(after[text[end]]) {
		if text[end] == secret[last] && string(text[end-last:end+1]) == secret {
			return true
		}
	}
	return false
}
