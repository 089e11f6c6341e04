package match

import (
	"path"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
)

// word is a part of a token. Words with one stem match each other.
type word struct {
	stem string
	// shown is the word as it was written, in lower case.
	shown string
}

// wordsOf splits an identifier, such as resetPassword or MAX_RETRIES, into words that can be matched.
func wordsOf(token string) []word {
	var words []word
	token = norm.NFC.String(token) // macOS writes the accents of paths apart
	parts := split(token)
	// The parts of e2e or R_7 say less than the whole.
	if len(parts) > 1 && strings.ContainsFunc(token, unicode.IsDigit) {
		parts = append(parts, token)
	}
	for _, part := range parts {
		shown := strings.ToLower(part)
		if !isTooShort(shown) && !stopWords[shown] {
			words = append(words, word{stem(shown), shown})
		}
	}
	return words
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

// stopWords say nothing of what a change or a test is about.
var stopWords = suite.Set(strings.Fields(`
	about after all also an and any are as at be been before being both but by can could did do does each for from
	had has have if in into is it its more no not now of on only or other our should so some such than that the their
	them then there these they this those to too via was we were what when where which while who will with would you your`))

// everyProjectsHabit has the stems of the words that say only that something was changed.
var everyProjectsHabit = func() map[string]bool {
	stems := map[string]bool{}
	for word := range strings.FieldsSeq("add bump change chore feat fix implement improve refactor remove update upgrade") {
		stems[stem(word)] = true
	}
	return stems
}()

// notWords are the parts of a commit's message that only look like words: a ticket's number, and the lines that credit people.
var notWords = regexp.MustCompile(`(?im)#\d+|^[a-z]+(-[a-z]+)*-by: .*$`)

// withoutExtension drops what all files of a language have in common.
func withoutExtension(file string) string { return strings.TrimSuffix(file, path.Ext(file)) }
