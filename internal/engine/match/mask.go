package match

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
)

// WordsOf returns the distinct words of some tests, in order, as a Mask takes them.
func WordsOf(tests []suite.Test) []string {
	isRead := map[string]bool{}
	words := []string{}
	read := func(s string) {
		for token := range text.All(s) {
			if !isRead[token] {
				isRead[token] = true
				words = appendParts(words, token)
			}
		}
	}
	for t := range tests {
		read(tests[t].Title)
		read(tests[t].Steps)
		for _, id := range tests[t].Requirements {
			read(id)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// Mask rewrites diffs so that they have no word but those of some tests, and yet match those tests as they did.
type Mask struct {
	words map[string]bool
	// forms has one of those words for each stem.
	forms map[string]string
}

// NewMask takes what WordsOf gave, of one suite or of several.
func NewMask(words []string) Mask {
	m := Mask{words: suite.Set(words), forms: map[string]string{}}
	for _, w := range slices.Sorted(maps.Keys(m.words)) {
		if !stopWords[w] {
			m.forms[stem(w)] = cmp.Or(m.forms[stem(w)], w)
		}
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
	for _, line := range linesOf(files, mostWords) {
		if line.isHeading {
			diff.WriteString("@@ @@")
		} else {
			diff.WriteString("+")
		}
		for i, w := range line.words {
			if i > 0 || line.isHeading {
				diff.WriteByte(' ')
			}
			diff.WriteString(m.shown(w))
		}
		diff.WriteByte('\n')
	}
	return diff.String()
}

func (m Mask) shown(w string) string {
	switch {
	case w == quote || m.words[w]:
		return w
	case stopWords[w]:
		return placeholder
	}
	return cmp.Or(m.forms[stem(w)], placeholder)
}
