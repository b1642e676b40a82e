package rawjson

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// Each function here is given where something should begin, and returns where
// it ends, having checked it against RFC 8259. As in encoding/json, a string need
// not be UTF-8.

// invalid is the end of what is not JSON. It lies beyond any data, so each
// function that is given it returns it, or more.
const invalid = math.MaxInt / 2

func at(data []byte, i int) byte {
	if i < len(data) {
		return data[i]
	}
	return 0
}

func skipSpace(data []byte, i int) int {
	for c := at(data, i); c <= ' ' && (c == ' ' || c == '\n' || c == '\r' || c == '\t'); c = at(data, i) {
		i++
	}
	return i
}

// closerOf returns the bracket that matches an opening one, and else 0.
func closerOf(c byte) byte {
	switch c {
	case '{':
		return '}'
	case '[':
		return ']'
	}
	return 0
}

// skipValue does not recurse, so no depth of nesting can overflow the stack.
func skipValue(data []byte, i int) int {
	closers := make([]byte, 0, 32)
	for i < len(data) {
		if closer := closerOf(data[i]); closer == 0 {
			i = skipScalar(data, i)
		} else if i = skipSpace(data, i+1); at(data, i) == closer {
			i++
		} else {
			closers = append(closers, closer)
			_, i = beginPart(data, i, closer)
			continue
		}
		for ; len(closers) > 0; closers, i = closers[:len(closers)-1], i+1 {
			if i = skipSpace(data, i); at(data, i) != closers[len(closers)-1] {
				break
			}
		}
		if len(closers) == 0 {
			return i
		} else if at(data, i) != ',' {
			break
		}
		_, i = beginPart(data, skipSpace(data, i+1), closers[len(closers)-1])
	}
	return invalid
}

// walk reads the object or array that begins at i. It gives skip the start of each
// value in it, with its key if it has one, and is told where that ends.
func walk(data []byte, i int, skip func(key []byte, start int) int) int {
	closer := closerOf(data[i])
	if i = skipSpace(data, i+1); at(data, i) == closer {
		return i + 1
	}
	for {
		key, start := beginPart(data, i, closer)
		if start >= len(data) {
			return invalid
		}
		if i = skipSpace(data, skip(key, start)); at(data, i) == closer {
			return i + 1
		} else if at(data, i) != ',' {
			return invalid
		}
		i = skipSpace(data, i+1)
	}
}

// between returns data[start:end] with no room to append to, or nil if end is invalid.
func between(data []byte, start, end int) []byte {
	if end > len(data) {
		return nil
	}
	return data[start:end:end]
}

// beginPart returns where the value of an element or a member begins, and a
// member's key with its quotes.
func beginPart(data []byte, i int, closer byte) (key []byte, value int) {
	if closer == ']' {
		return nil, i
	}
	if at(data, i) == '"' {
		end := skipString(data, i)
		if colon := skipSpace(data, end); at(data, colon) == ':' {
			return data[i:end], skipSpace(data, colon+1)
		}
	}
	return nil, invalid
}

func skipScalar(data []byte, i int) int {
	if data[i] == '"' {
		return skipString(data, i)
	}
	for _, word := range [...]string{"true", "false", "null"} {
		if data[i] == word[0] && bytes.HasPrefix(data[i:], []byte(word)) {
			return i + len(word)
		}
	}
	return skipNumber(data, i)
}

func skipNumber(data []byte, i int) int {
	if at(data, i) == '-' {
		i++
	}
	if at(data, i) == '0' {
		i++
	} else {
		i = skipDigits(data, i)
	}
	if at(data, i) == '.' {
		i = skipDigits(data, i+1)
	}
	if c := at(data, i); c == 'e' || c == 'E' {
		if c = at(data, i+1); c == '+' || c == '-' {
			i++
		}
		i = skipDigits(data, i+1)
	}
	return i
}

// skipDigits wants at least one.
func skipDigits(data []byte, i int) int {
	start := i
	for at(data, i)-'0' < 10 {
		i++
	}
	if i == start {
		return invalid
	}
	return i
}

// skipString is where nearly all of a large message's time goes, so it passes
// over plain text eight bytes at a time.
func skipString(data []byte, i int) int {
	for i++; i < len(data); {
		if i+8 <= len(data) {
			marks := markSpecial(binary.LittleEndian.Uint64(data[i:]))
			if marks == 0 {
				i += 8
				continue
			}
			i += bits.TrailingZeros64(marks) / 8
		}
		switch c := data[i]; {
		case c == '"':
			return i + 1
		case c == '\\':
			i = skipEscape(data, i)
		case c < ' ':
			return invalid
		default:
			i++
		}
	}
	return invalid
}

// markSpecial sets the top bit of the lowest byte of word that is a quote, a
// backslash or a control character. It may set those of higher bytes too.
func markSpecial(word uint64) uint64 {
	const each = 0x0101010101010101
	// Subtracting n from a byte below n borrows, which sets its top bit.
	return (((word ^ each*'"') - each) | ((word ^ each*'\\') - each) | (word - each*' ')) &^ word & (each * 0x80)
}

func skipEscape(data []byte, i int) int {
	switch at(data, i+1) {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return i + 2
	case 'u':
		for j := i + 2; j < i+6; j++ {
			if c := at(data, j); c-'0' >= 10 && (c|0x20)-'a' >= 6 {
				return invalid
			}
		}
		return i + 6
	}
	return invalid
}
