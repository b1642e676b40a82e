package mcpclient

import (
	"bytes"
	"io"
)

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
	if r.pending, r.ready = r.pending[n:], r.ready-n; r.ready > 0 {
		return n, nil
	}
	return n, r.err
}
