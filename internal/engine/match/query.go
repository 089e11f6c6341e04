package match

import (
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
)

// What a word counts for in a change, beside 1 for being in its text at all.
const (
	inSubject = 1
	// inPaths is for a word that every path has.
	inPaths = 3
)

// Part is one of the parts of a change that are matched apart.
type Part int

// The parts. All but the first are of a diff.
const (
	// Message is the text and the paths.
	Message Part = iota
	// Lines are those that were added or removed.
	Lines
	// Functions are the headings of the hunks.
	Functions
	// Strings are the runs of words in string literals.
	Strings
	partCount
)

// Query is the words of one part of a change, and the requirements that it names.
type Query struct {
	part  Part
	words []weightedWord
	links []string
	// Meaning is nil unless the caller sets it.
	Meaning Meaning
	// parts has the words of the others.
	parts [partCount][]weightedWord
	// isOfCode is false of a change that has only a text, as a ticket does.
	isOfCode bool
}

type weightedWord struct {
	word
	weight float64
	// count is how often a diff has it.
	count int
}

// HasDiff reports whether the change has a diff with any word in it.
func (q *Query) HasDiff() bool { return len(q.parts[Lines]) > 0 }

// Of returns the query of another part. The message of a ticket stands in for each, so that it counts as much as a commit.
func (q *Query) Of(part Part) Query {
	if part == Message || !q.isOfCode {
		return *q
	}
	return Query{part: part, words: q.parts[part], links: q.links}
}

// NewQuery reads a change, and returns the query of its Message.
func NewQuery(c *suite.ProductChange) Query {
	q := Query{links: c.Links(), parts: partsOf(c.Diff), isOfCode: c.Diff != "" || len(c.Paths) > 0}
	places := map[string]int{}
	add := func(w word, weight float64) {
		at, ok := places[w.stem]
		if !ok {
			at = len(q.words)
			places[w.stem] = at
			q.words = append(q.words, weightedWord{word: w})
		}
		q.words[at].weight += weight
	}

	message := notWords.ReplaceAllString(strings.TrimSpace(c.Text), "")
	subject, _, _ := strings.Cut(message, "\n")
	for _, w := range distinctWords(message) {
		add(w, 1)
	}
	for _, w := range distinctWords(subject) {
		add(w, inSubject)
	}

	var ofPaths []word
	counts := map[string]int{}
	for _, file := range c.Paths {
		for _, w := range distinctWords(withoutExtension(file)) {
			if counts[w.stem] == 0 {
				ofPaths = append(ofPaths, w)
			}
			counts[w.stem]++
		}
	}
	for _, w := range ofPaths {
		add(w, inPaths*math.Sqrt(float64(counts[w.stem])/float64(len(c.Paths))))
	}
	return q
}

// Names reports whether the change names a requirement.
func (q Query) Names(requirement string) bool { return slices.Contains(q.links, requirement) }

func distinctWords(s string) (words []word) {
	seen := map[string]bool{}
	for token := range text.All(s) {
		for _, w := range wordsOf(token) {
			if !seen[w.stem] {
				seen[w.stem] = true
				words = append(words, w)
			}
		}
	}
	return words
}
