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

// Query is the words of a change, and the requirements that it names.
type Query struct {
	words []weightedWord
	links []string
	// Meaning is nil unless the caller sets it.
	Meaning Meaning
}

type weightedWord struct {
	word
	weight float64
}

// NewQuery reads a change.
func NewQuery(c *suite.ProductChange) Query {
	q := Query{links: c.Links()}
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

// Habits count how many of a project's changes have each word. A word that most have, such as "fix" or "src", says little.
type Habits struct {
	changes int
	counts  map[string]int
	// earlier may be nil.
	earlier *Habits
}

// With returns the habits of some more changes, and leaves h as it is. h may be nil.
func (h *Habits) With(queries []Query) *Habits {
	more := &Habits{changes: len(queries), counts: map[string]int{}, earlier: h}
	for _, q := range queries {
		for _, w := range q.words {
			more.counts[w.stem]++
		}
	}
	return more
}

// worth is 1 for a word that no change has, and falls towards 0 for one that all have.
func (h *Habits) worth(stem string) float64 {
	// So many unseen changes are assumed, since a few that share a word make no habit.
	const unseen = 20
	changes := unseen
	count := 0
	if everyProjectsHabit[stem] {
		count = unseen / 2
	}
	for ; h != nil; h = h.earlier {
		changes += h.changes
		count += h.counts[stem]
	}
	return math.Log(float64(changes)/(float64(count)+0.5)) / math.Log(float64(changes)/0.5)
}
