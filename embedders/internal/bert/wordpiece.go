package bert

import (
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	unicodenorm "golang.org/x/text/unicode/norm"
)

// wordPieces cuts each word into the longest pieces that it knows, from the left.
type wordPieces struct {
	// numbers has "##" before a piece that does not start its word.
	numbers map[string]int32
	unknown int32
}

func newWordPieces(vocabulary []byte, unknown int32) (*wordPieces, error) {
	w := &wordPieces{unknown: unknown}
	return w, json.Unmarshal(vocabulary, &w.numbers)
}

func (w *wordPieces) split(tokens []int32, text string, most int) []int32 {
	for word := range strings.FieldsSeq(uncased(text)) {
		if len(tokens) >= most {
			break
		}
		tokens = w.splitWord(tokens, word)
	}
	return tokens
}

// splitWord gives one unknown token for a word of which any part is unknown.
func (w *wordPieces) splitWord(tokens []int32, word string) []int32 {
	const longestWord = 100
	before := len(tokens)
	if utf8.RuneCountInString(word) > longestWord {
		return append(tokens, w.unknown)
	}
	for prefix := ""; word != ""; prefix = "##" {
		number, length := w.longest(prefix, word)
		if length == 0 {
			return append(tokens[:before], w.unknown)
		}
		tokens = append(tokens, number)
		word = word[length:]
	}
	return tokens
}

func (w *wordPieces) longest(prefix, word string) (number int32, length int) {
	marked := prefix + word
	for length = len(word); length > 0; length-- {
		if number, ok := w.numbers[marked[:len(prefix)+length]]; ok {
			return number, length
		}
	}
	return 0, 0
}

// uncased returns text in lower case with no accents, and with each sign and ideograph as a word of its own.
func uncased(text string) string {
	var out strings.Builder
	for _, r := range unicodenorm.NFD.String(text) {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			out.WriteByte(' ')
		case r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Cf, unicode.Co, unicode.Mn):
		case isSign(r) || unicode.Is(ideographs, r):
			out.WriteByte(' ')
			out.WriteRune(r)
			out.WriteByte(' ')
		default:
			out.WriteRune(unicode.ToLower(r))
		}
	}
	return out.String()
}

func isSign(r rune) bool { return unicode.IsPunct(r) || r < utf8.RuneSelf && unicode.IsSymbol(r) }

// ideographs are the blocks that BERT takes for Chinese.
var ideographs = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x3400, Hi: 0x4DBF, Stride: 1},
		{Lo: 0x4E00, Hi: 0x9FFF, Stride: 1},
		{Lo: 0xF900, Hi: 0xFAFF, Stride: 1},
	},
	R32: []unicode.Range32{
		{Lo: 0x20000, Hi: 0x2A6DF, Stride: 1},
		{Lo: 0x2A700, Hi: 0x2CEAF, Stride: 1},
		{Lo: 0x2F800, Hi: 0x2FA1F, Stride: 1},
	},
}
