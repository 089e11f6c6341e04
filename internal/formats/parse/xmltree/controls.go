package xmltree

import (
	"bytes"
	"strconv"

	"golang.org/x/text/transform"
)

// ControlFilter replaces the characters that XML forbids, and that runners copy from a test's
// output all the same, as they are or as "&#27;". Escape becomes its sign, so that a colour code can still be told.
type ControlFilter struct{ transform.NopResetter }

// longestReference is the length of "&#x0000FFFF;".
const longestReference = 12

// Transform implements transform.Transformer.
func (ControlFilter) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		rest := src[nSrc:]
		plain := 0
		for plain < len(rest) && rest[plain] != '&' && rest[plain] != 0xEF && !isForbidden(int64(rest[plain])) {
			plain++
		}
		if plain > 0 {
			n := copy(dst[nDst:], rest[:plain])
			nDst += n
			nSrc += n
			if n < plain {
				return nDst, nSrc, transform.ErrShortDst
			}
			continue
		}
		if !atEOF && len(rest) < longestReference {
			return nDst, nSrc, transform.ErrShortSrc
		}
		replacement, length := replaceControl(rest)
		if len(dst)-nDst < len(replacement) {
			return nDst, nSrc, transform.ErrShortDst
		}
		nDst += copy(dst[nDst:], replacement)
		nSrc += length
	}
	return nDst, nSrc, nil
}

func isForbidden(code int64) bool {
	return code < ' ' && code != '\t' && code != '\n' && code != '\r' || code == 0xFFFE || code == 0xFFFF
}

// replaceControl returns what stands for the first bytes of a text, and how many those are.
func replaceControl(text []byte) (replacement []byte, length int) {
	code := int64(text[0])
	length = 1
	reference, _, closed := bytes.Cut(text[:min(len(text), longestReference)], []byte(";"))
	if digits, ok := bytes.CutPrefix(reference, []byte("&#")); ok && closed {
		base := 10
		if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
			digits = hex
			base = 16
		}
		if n, err := strconv.ParseUint(string(digits), base, 32); err == nil {
			code = int64(n)
			length = len(reference) + 1
		}
	} else if bytes.HasPrefix(text, []byte("\uFFFE")) || bytes.HasPrefix(text, []byte("\uFFFF")) {
		code = 0xFFFF
		length = len("\uFFFF")
	}
	switch {
	case code == 0x1B:
		return []byte("␛"), length
	case isForbidden(code):
		return []byte(" "), length
	}
	return text[:length], length
}
