package formats

import (
	"bytes"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// decoder turns a file into UTF-8. As a transform.Transformer it passes UTF-8
// through, and reads any other byte as Windows-1252.
type decoder struct {
	transform.NopResetter
	declared encoding.Encoding // by a byte order mark or an XML declaration
	skip     int64
	legacy   bool // a byte was read as Windows-1252
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

func newDecoder(head []byte) *decoder {
	const utf8Mark = "\xEF\xBB\xBF"
	d := &decoder{}
	zeros := func(from int) (n int) {
		for i := from; i < min(len(head), 400); i += 2 {
			if head[i] == 0 {
				n++
			}
		}
		return n
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head[d.skip:], []byte(mark)) }
	switch often := min(len(head), 400) / 6; {
	case starts(utf8Mark):
		for starts(utf8Mark) {
			d.skip += int64(len(utf8Mark))
		}
	case starts("\xFF\xFE\x00\x00") || starts("\x00\x00\xFE\xFF"):
		d.declared = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xFF\xFE") || starts("\xFE\xFF") || zeros(1) > often && zeros(0) == 0:
		d.declared = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros(0) > often && zeros(1) == 0:
		d.declared = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		// Editors save as UTF-8 and leave the declaration, so it counts only if the bytes are not UTF-8.
		if m := xmlEncoding.FindSubmatch(head); m != nil && (!utf8.Valid(head) || len(head) == peek) && !bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) {
			d.declared, _ = htmlindex.Get(string(m[1]))
		}
	}
	return d
}

func (d *decoder) reader(r io.Reader) io.Reader {
	if d.declared != nil {
		return d.declared.NewDecoder().Reader(r)
	}
	_, _ = io.CopyN(io.Discard, r, d.skip) // these bytes have been seen
	return transform.NewReader(r, d)
}

func (d *decoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if n := min(len(dst), len(src)); utf8.Valid(src[:n]) {
		if n < len(src) {
			err = transform.ErrShortDst
		}
		return copy(dst, src), n, err
	}
	for nSrc < len(src) {
		r, size := utf8.DecodeRune(src[nSrc:])
		if r == utf8.RuneError && size == 1 {
			if !atEOF && !utf8.FullRune(src[nSrc:]) {
				return nDst, nSrc, transform.ErrShortSrc
			}
			r, d.legacy = charmap.Windows1252.DecodeByte(src[nSrc]), true
		}
		if nDst+utf8.RuneLen(r) > len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		nDst, nSrc = nDst+utf8.EncodeRune(dst[nDst:], r), nSrc+size
	}
	return nDst, nSrc, nil
}
