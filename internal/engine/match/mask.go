package match

import (
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
)

// WordsOf returns the distinct words of some tests, in order, as a Mask takes them.
func WordsOf(tests []suite.Test) []string {
	read := lexer{}
	for t := range tests {
		for _, s := range append([]string{tests[t].Title, tests[t].Steps}, tests[t].Requirements...) {
			for token := range text.All(s) {
				read.of(token)
			}
		}
	}
	words := []string{}
	for _, known := range read {
		for _, w := range known.parts {
			if !w.isWithheld() {
				words = append(words, w.shown)
			}
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// Mask rewrites diffs so that they have no word but those of some tests, and yet match those tests as they did.
type Mask struct {
	words map[string]bool
	// forms has one of those words for each stem.
	forms map[form]string
}

// form is a stem, of stop words or of others.
type form struct {
	key  key
	kind kind
}

// NewMask takes what WordsOf gave, of one suite or of several.
func NewMask(words []string) Mask {
	m := Mask{words: suite.Set(words), forms: map[form]string{}}
	for _, shown := range slices.Backward(slices.Sorted(maps.Keys(m.words))) {
		w := newWord(shown)
		m.forms[form{w.key, w.kind}] = shown
	}
	return m
}

// Share returns how many words each of so many changes may have, so that together they fit in one event.
func Share(changes int) int {
	const inAll = 80_000
	return min(mostDiffWords, inAll/max(1, changes))
}

// Apply returns a diff of up to so many words, each of which is the tests' own or a placeholder. Of the code's signs, only the bounds of strings are left.
func (m Mask) Apply(files []patch.File, mostWords int) string {
	var diff strings.Builder
	for _, line := range (lexer{}).linesOf(files, mostWords) {
		separator := "+"
		for _, w := range line {
			diff.WriteString(separator + m.shown(w))
			separator = " "
		}
		diff.WriteByte('\n')
	}
	return diff.String()
}

func (m Mask) shown(w word) string {
	other, hasOther := m.forms[form{w.key, w.kind}]
	switch {
	case w.kind == bound || m.words[w.shown]:
		return w.shown
	case hasOther:
		return other
	case w.kind == stop:
		return withheldStop.shown
	}
	return withheld.shown
}
