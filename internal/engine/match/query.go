package match

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
)

// Part is one of the ways in which a change is matched.
type Part int

// The parts.
const (
	// Words are those of the text, the paths and the diff.
	Words Part = iota
	// Pairs are of those words.
	Pairs
	// Strings are the runs of words in the diff's string literals.
	Strings
	// Parts is how many there are.
	Parts
)

// What a word counts for in a change, beside 1 for being in its text at all.
const (
	inSubject = 1
	// inPaths is for a word that every path has.
	inPaths = 3
	// inDiff is times ln(1 + how often the diff has it).
	inDiff = 0.5
	// pairInMessage is how many of a diff's pairs one in the text or a path counts for.
	pairInMessage = 2
)

// Query is a change as it is matched. Its lists never change, so copies may share them.
type Query struct {
	// whole has the terms of each part, and told those of the text alone. That is nil for a change that has nothing else.
	whole *terms
	told  *terms
	links []string
	// Meaning is nil unless the caller sets it.
	Meaning Meaning
}

type terms [Parts][]term

// term is a word or a phrase of a change.
type term struct {
	key key
	// shown is empty for a phrase, and for a word that only the diff has.
	shown      string
	isEveryday bool
	// amount is how much of the change it is. Its weight grows more slowly than that, as it is repeated.
	amount, weight float32
}

// NewQuery reads a change.
func NewQuery(c *suite.ProductChange) Query {
	r := changeReader{lexer: lexer{}}
	r.readText(c.Text)
	q := Query{links: c.Links()}
	if len(c.Paths) > 0 || c.Diff != "" {
		q.told = r.terms()
	}
	r.readPaths(c.Paths)
	r.readDiff(c.Diff)
	q.whole = r.terms()
	return q
}

// Names reports whether the change names a requirement.
func (q *Query) Names(requirement string) bool { return slices.Contains(q.links, requirement) }

// changeReader tallies the terms of one change.
type changeReader struct {
	lexer
	tallies [Parts]tally
}

type tally struct {
	places  map[key]int
	entries []entry
}

// entry has the weight that a word has from the text and the paths, and counts a term's other mentions.
type entry struct {
	term
	mentions float64
}

func (t *tally) of(met term) *entry {
	at, ok := t.places[met.key]
	if !ok {
		if t.places == nil {
			t.places = map[key]int{}
		}
		at = len(t.entries)
		t.places[met.key] = at
		t.entries = append(t.entries, entry{term: met})
	}
	return &t.entries[at]
}

func (r *changeReader) word(w word) *entry {
	return r.tallies[Words].of(term{key: w.key, shown: w.shown, isEveryday: w.kind == everyday})
}

func (r *changeReader) mention(part Part, phrases iter.Seq[phrase], times float64) {
	for p := range phrases {
		r.tallies[part].of(term{key: p.key, isEveryday: p.isEveryday}).mentions += times
	}
}

func (r *changeReader) readText(s string) {
	message := notWords.ReplaceAllString(strings.TrimSpace(s), "")
	subject, _, _ := strings.Cut(message, "\n")
	for _, w := range r.distinctWords(message) {
		r.word(w).weight++
	}
	for _, w := range r.distinctWords(subject) {
		r.word(w).weight += inSubject
	}
	for line := range strings.Lines(message) {
		r.mention(Pairs, pairsOf(r.appendParts(nil, line)), pairInMessage)
	}
}

func (r *changeReader) readPaths(paths []string) {
	var words []word
	counts := map[key]int{}
	for _, file := range paths {
		file = withoutExtension(file)
		for _, w := range r.distinctWords(file) {
			if counts[w.key] == 0 {
				words = append(words, w)
			}
			counts[w.key]++
		}
		r.mention(Pairs, pairsOf(r.appendParts(nil, file)), pairInMessage)
	}
	for _, w := range words {
		r.word(w).weight += float32(inPaths * math.Sqrt(float64(counts[w.key])/float64(len(paths))))
	}
}

func (r *changeReader) readDiff(diff string) {
	for _, line := range r.linesOf(patch.Read(diff), mostDiffWords) {
		for _, w := range line {
			if w.kind != stop && w.kind != bound {
				w.shown = "" // no answer quotes a diff
				r.word(w).mentions++
			}
		}
		r.mention(Pairs, pairsOf(line), 1)
		for quoted := range stringsOf(line) {
			r.mention(Strings, runsOf(quoted), 1)
		}
	}
}

// terms returns those that were read so far.
func (r *changeReader) terms() *terms {
	all := new(terms)
	for part, t := range r.tallies {
		all[part] = make([]term, len(t.entries))
		for i, e := range t.entries {
			e.amount = e.weight + float32(e.mentions)
			e.weight += float32(inDiff * math.Log1p(e.mentions))
			all[part][i] = e.term
		}
	}
	return all
}

func (l lexer) distinctWords(s string) (words []word) {
	seen := map[key]bool{}
	for token := range text.All(s) {
		for _, w := range l.of(token).words {
			if !seen[w.key] {
				seen[w.key] = true
				words = append(words, w)
			}
		}
	}
	return words
}
