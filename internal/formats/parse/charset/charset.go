// Package charset turns a text file into UTF-8. It settles the encoding once, from the whole file.
package charset

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/wlynxg/chardet"
	"github.com/wlynxg/chardet/consts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Text is a file's content in UTF-8.
type Text struct {
	io.Reader
	// Encoding names what it was read as, unless that was UTF-8.
	Encoding string
	// Doubt is a warning for the user, if the encoding is not sure.
	Doubt string
}

// aliases are the names that Windows and Python have, and the web lacks.
var aliases = map[string]string{
	"cp932": "shift_jis", "shiftjis": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "euckr": "euc-kr", "cp950": "big5",
	"latin-1": "latin1", "utf16": "utf-16", "utf-8-sig": "utf-8",
}

func lookUp(name string) (encoding.Encoding, error) {
	lower := strings.ToLower(strings.TrimSpace(name))
	e, err := htmlindex.Get(cmp.Or(aliases[lower], lower))
	if err != nil || e == encoding.Replacement {
		return nil, fmt.Errorf("%.40q is not an encoding such as utf-8, windows-1252, windows-1251, gbk, big5, shift_jis or euc-kr", name)
	}
	return e, nil
}

// Check refuses the name of an encoding that is not known. An empty one leaves it to Decode.
func Check(name string) error {
	if name == "" {
		return nil
	}
	_, err := lookUp(name)
	return err
}

const byteOrderMark = "\uFEFF"

// Decode reads a file in the named encoding, or else in the one that it seems to have.
// A byte order mark beats the name.
func Decode(file *io.SectionReader, name string) (Text, error) {
	head := make([]byte, 4<<10)
	n, _ := file.ReadAt(head, 0) // an error comes again when the rest is read
	head = head[:n]
	marks := len(head) - len(bytes.TrimLeft(head, byteOrderMark))
	file = from(file, int64(marks))
	_, err := io.Copy(io.Discard, transform.NewReader(from(file, 0), encoding.UTF8Validator))
	if err != nil && !errors.Is(err, encoding.ErrInvalidUTF8) {
		return Text{}, err
	}
	isUTF8 := err == nil
	if !isUTF8 || bytes.IndexByte(head, 0) >= 0 {
		if wide := chardet.Detect(unitsWithZeros(head)).Encoding; wideEncodings[wide] != nil {
			return Text{Reader: wideEncodings[wide].NewDecoder().Reader(file), Encoding: wide[:len("UTF-16")]}, nil
		}
	}
	declared := xmlEncoding.FindSubmatch(head)
	if marks > 0 {
		name = ""
	}
	if isUTF8 && (name == "" || declared != nil) { // editors save as UTF-8, and leave a declaration as it was
		return Text{Reader: file}, nil
	}
	data, err := io.ReadAll(file)
	switch {
	case err != nil:
		return Text{}, err
	case name != "":
		return asNamed(data, name)
	case declared != nil && Check(string(declared[1])) == nil && !bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")):
		return decoded(data, string(declared[1]))
	}
	return asDetected(data)
}

// from returns a new reader of the rest of a file.
func from(file *io.SectionReader, offset int64) *io.SectionReader {
	return io.NewSectionReader(file, offset, file.Size()-offset)
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// wideEncodings has UTF-16 and UTF-32 by the detector's names.
var wideEncodings = map[string]encoding.Encoding{
	consts.UTF16Le: unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	consts.UTF16Be: unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	consts.UTF32Le: utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	consts.UTF32Be: utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
}

// unitsWithZeros returns where a byte order mark would be, and the pairs of bytes after it that have a zero.
// The detector knows UTF-16 with no mark only if nearly all of it is ASCII, which these pairs are.
func unitsWithZeros(head []byte) []byte {
	const longestMark = 4
	kept := slices.Clone(head[:min(len(head), longestMark)])
	for pair := range slices.Chunk(head[len(kept):], 2) {
		if slices.Contains(pair, 0) {
			kept = append(kept, pair...)
		}
	}
	return kept
}

// guessable has the encodings that a guess may give, by the detector's names.
// On a short file, the detector also names rare ones that no spreadsheet program writes.
var guessable = map[string]string{
	consts.ISO88591:    "Windows-1252",
	consts.Windows1252: "Windows-1252",
	consts.Windows1251: "Windows-1251",
	consts.GB2312:      "GBK",
	consts.Big5:        "Big5",
	consts.ShiftJis:    "Shift-JIS",
	consts.CP932:       "Shift-JIS",
	consts.EucKr:       "EUC-KR",
	consts.CP949:       "EUC-KR",
}

func decoded(data []byte, name string) (Text, error) {
	e, err := lookUp(name)
	if err != nil {
		return Text{}, err
	}
	return Text{Reader: e.NewDecoder().Reader(bytes.NewReader(data)), Encoding: name}, nil
}

// asDetected asks the detector about the words that are not ASCII. It refuses a file in which most of those are UTF-8,
// since no one encoding reads that rightly.
func asDetected(data []byte) (Text, error) {
	const sampleBytes = 64 << 10
	var sample []byte
	leadOfUTF8 := 0
	for word := range bytes.FieldsSeq(data) {
		switch {
		case !utf8.Valid(word):
			leadOfUTF8--
			if len(sample) < sampleBytes {
				sample = append(append(sample, word...), ' ')
			}
		case utf8.RuneCount(word) < len(word):
			leadOfUTF8++
		}
	}
	if leadOfUTF8 >= 0 {
		line := firstLineThat(data, func(line []byte) bool { return !utf8.Valid(line) })
		return Text{}, fmt.Errorf("line %d: it is not UTF-8, as other text in the file is; type its accents and signs again", line)
	}
	name := "Windows-1252"
	for _, found := range slices.Backward(chardet.DetectAll(sample)) { // the likeliest comes last
		name = cmp.Or(guessable[found.Encoding], name)
	}
	text, err := decoded(data, name)
	text.Doubt = fmt.Sprintf("it is not UTF-8, and was read as %s, which is a guess", name)
	return text, err
}

// asNamed refuses a file with bytes that the encoding has no letter for.
func asNamed(data []byte, name string) (Text, error) {
	e, err := lookUp(name)
	if err != nil {
		return Text{}, err
	}
	if e == unicode.UTF8 && utf8.Valid(data) {
		return Text{Reader: bytes.NewReader(data)}, nil
	}
	converted, err := e.NewDecoder().Bytes(data)
	if err != nil {
		return Text{}, err
	}
	if line := firstLineThat(converted, func(line []byte) bool { return bytes.ContainsRune(line, utf8.RuneError) }); line > 0 {
		return Text{}, fmt.Errorf("line %d: it is not in %s, the encoding that was named", line, name)
	}
	text := Text{Reader: bytes.NewReader(converted), Encoding: name}
	if utf8.Valid(data) && !bytes.Equal(data, converted) && bytes.IndexByte(data, 0) < 0 {
		text.Doubt = fmt.Sprintf("it looks like UTF-8, and was read as %s, the encoding that was named", name)
	}
	return text, nil
}

// firstLineThat returns the number of the first line that passes a test, or 0.
func firstLineThat(text []byte, test func(line []byte) bool) int {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if test(line) {
			return number
		}
	}
	return 0
}
