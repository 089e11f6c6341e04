package match

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
)

// key names a stem, or a run of stems.
type key uint64

func keyOf(stem string) key { return key(xxhash.Sum64String(stem)) }

// then returns the key of a run with one more word.
func (k key) then(next key) key { return (k^k>>29)*0x9E3779B97F4A7C15 + next }

// word is a part of a token. Words with one stem match each other.
type word struct {
	key key
	// shown is the word as it was written, in lower case.
	shown string
	kind  kind
}

type kind uint8

const (
	// everyday words say only that something was changed. An ordinary word has no kind.
	everyday kind = iota + 1
	// stop words say nothing of what a change or a test is about.
	stop
	// bound is no word, but the start or the end of a string.
	bound
)

// These take the place of a word and of a stop word that are withheld, so that the words around them make no false run.
var (
	withheld     = word{key: keyOf("_"), shown: "_"}
	withheldStop = word{key: keyOf("__"), shown: "__", kind: stop}
)

func (w word) isWithheld() bool { return w.key == withheld.key || w.key == withheldStop.key }

func newWord(lower string) word {
	w := word{key: keyOf(stem(lower)), shown: lower}
	switch {
	case stopWords[lower]:
		w.kind = stop
	case everydayWords[w.key]:
		w.kind = everyday
	}
	return w
}

// lexer turns text into words, and remembers those of each token. It is not safe for concurrent use.
type lexer map[string]*lexeme

type lexeme struct {
	// parts are in order, with their stop words.
	parts []word
	// words have no stop word. They have the whole of a token such as e2e or R_7 too, whose parts say less.
	words []word
}

func (l lexer) of(token string) *lexeme {
	known := l[token]
	if known == nil {
		known = newLexeme(token)
		l[token] = known
	}
	return known
}

// appendParts adds the words of a text, with its stop words.
func (l lexer) appendParts(words []word, s string) []word {
	for token := range text.All(s) {
		words = append(words, l.of(token).parts...)
	}
	return words
}

// newLexeme splits an identifier, such as resetPassword or MAX_RETRIES, into words that can be matched.
func newLexeme(token string) *lexeme {
	switch token {
	case withheldStop.shown:
		return &lexeme{parts: []word{withheldStop}}
	case withheld.shown:
		return &lexeme{parts: []word{withheld}}
	}
	token = norm.NFC.String(token) // macOS writes the accents of paths apart
	l := &lexeme{}
	pieces := split(token)
	for _, piece := range pieces {
		lower := strings.ToLower(piece)
		if !isTooShort(lower) {
			l.parts = append(l.parts, newWord(lower))
		}
	}
	l.words = slices.DeleteFunc(slices.Clone(l.parts), func(w word) bool { return w.kind == stop })
	if len(pieces) > 1 && strings.ContainsFunc(token, unicode.IsDigit) && !isTooShort(token) {
		l.words = append(l.words, newWord(strings.ToLower(token)))
	}
	if looksRandom(token) {
		l.parts = []word{withheld}
	}
	return l
}

// looksRandom is true of a hash or a key. Some of its scraps would be words by chance.
func looksRandom(token string) bool {
	const shortest = 12
	return slices.ContainsFunc(strings.Split(token, "_"), func(piece string) bool {
		return len(piece) >= shortest && strings.ContainsFunc(piece, unicode.IsDigit) && len(split(piece)) > len(piece)/4
	})
}

// split cuts a token at underscores, around digits, and where letter case starts a word.
func split(token string) (parts []string) {
	for piece := range strings.SplitSeq(token, "_") {
		runes := []rune(piece)
		start := 0
		for i := 1; i <= len(runes); i++ {
			if i == len(runes) || startsWord(runes, i) {
				parts = append(parts, string(runes[start:i]))
				start = i
			}
		}
	}
	return parts
}

func startsWord(runes []rune, i int) bool {
	before := runes[i-1]
	switch {
	case unicode.IsDigit(before) != unicode.IsDigit(runes[i]):
		return true
	case !unicode.IsUpper(runes[i]):
		return false
	case unicode.IsLower(before):
		return true
	}
	// The S of HTTPServer starts one, and the D of IDs does not.
	return i+2 < len(runes) && unicode.IsLower(runes[i+1])
}

// isTooShort is true of a lone letter, and of a number below 100. One Chinese character is a word.
func isTooShort(word string) bool {
	first, size := utf8.DecodeRuneInString(word)
	if unicode.IsDigit(first) && !strings.ContainsFunc(word, unicode.IsLetter) {
		return len(word) < 3
	}
	return size == len(word) && !unicode.Is(unicode.Han, first)
}

// stem drops a final e from the lemma, which text.LemmaOf cannot always restore.
func stem(word string) string {
	lemma := text.LemmaOf(word)
	if len(lemma) > 3 {
		return strings.TrimSuffix(lemma, "e")
	}
	return lemma
}

var stopWords = suite.Set(strings.Fields(`
	about after all also an and any are as at be been before being both but by can could did do does each for from
	had has have if in into is it its more no not now of on only or other our should so some such than that the their
	them then there these they this those to too via was we were what when where which while who will with would you your`))

var everydayWords = func() map[key]bool {
	keys := map[key]bool{}
	for word := range strings.FieldsSeq(`add bump change chore feat fix implement improve refactor remove update upgrade
		adjust ensure handle rework support tidy tweak bug cleanup misc minor new release typo version wip`) {
		keys[keyOf(stem(word))] = true
	}
	return keys
}()

// notWords are the parts of a commit's message that only look like words: a ticket's number, and the lines that credit people.
var notWords = regexp.MustCompile(`(?im)#\d+|^[a-z]+(-[a-z]+)*-by: .*$`)

// withoutExtension drops what all files of a language have in common.
func withoutExtension(file string) string { return strings.TrimSuffix(file, path.Ext(file)) }
