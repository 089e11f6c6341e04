// Package wording reads the words and short phrases of tests. The embedder tfidf
// uses it, and so does the strategy winnow, which keeps their counts from one edit to the next.
package wording

import (
	"iter"
)

// Lexicon numbers features, which it knows by a 64-bit hash. With ten million
// features, the chance that any two collide is 3 in a million.
type Lexicon struct {
	// Phrases makes features of lower-cased words, pairs and triples, and of those of the title once more. Otherwise they are words as written.
	Phrases bool
	// Hashes has the hash of each feature.
	Hashes []uint64

	numbers Table[uint32]
	// lines numbers each line, by its hash, since suites repeat their steps. remembered counts their features.
	lines      Table[uint32]
	remembered int
	// arena has the features of one line after another, and starts has where those of each number do.
	arena  []uint32
	starts []uint32
}

// maxArena bounds what is remembered of lines, to 64 MB.
const maxArena = 1 << 24

// Add numbers a feature that is new.
func (l *Lexicon) Add(hash uint64) uint32 {
	n := uint32(len(l.Hashes))
	l.numbers.Add(hash, n)
	l.Hashes = append(l.Hashes, hash)
	return n
}

// ForgetLines frees what is remembered of lines.
func (l *Lexicon) ForgetLines() {
	l.lines = Table[uint32]{}
	l.remembered = 0
	l.arena = nil
	l.starts = nil
}

// numberLine starts again from 0 once the arena is full. The lines that many tests share soon come back.
func (l *Lexicon) numberLine(key uint64, features int) uint32 {
	if l.remembered+features > maxArena {
		l.lines = Table[uint32]{}
		l.remembered = 0
	}
	l.remembered += features
	number := uint32(l.lines.used)
	l.lines.Add(key, number)
	return number
}

// features returns those of a line, with repeats. Only learning adds to the lexicon, and lines must then come in the order of their hashing.
// The list is valid until the next call. It may be in scratch.
func (l *Lexicon) features(line hashedLine, learning bool, scratch *[]uint32) []uint32 {
	switch {
	case line.isKnown:
		return l.arena[l.starts[line.number]:l.starts[line.number+1]]
	case learning:
		return l.learn(line)
	}
	known := (*scratch)[:0]
	for _, hash := range line.hashes {
		if n, ok := l.numbers.Get(hash); ok {
			known = append(known, n)
		}
	}
	*scratch = known
	return known
}

func (l *Lexicon) learn(line hashedLine) []uint32 {
	if line.number == 0 {
		l.arena = l.arena[:0]
		l.starts = append(l.starts[:0], 0)
	}
	if needed := len(l.arena) + len(line.hashes); needed > cap(l.arena) { // append alone would copy a large one many times
		l.arena = append(make([]uint32, 0, max(needed, min(2*needed, maxArena))), l.arena...)
	}
	for _, hash := range line.hashes { // in a loop of their own, so that the cache misses overlap
		n, ok := l.numbers.Get(hash)
		if !ok {
			n = l.Add(hash)
		}
		l.arena = append(l.arena, n)
	}
	l.starts = append(l.starts, uint32(len(l.arena)))
	return l.arena[l.starts[line.number]:]
}

// Reader finds the features of tests. Several may share a lexicon while none learns.
type Reader struct {
	hasher
	scratch []uint32
}

// Lines yields the features of each line of a test, with repeats. Each list is valid until the next.
// Only learning adds features to the lexicon.
func (r *Reader) Lines(l *Lexicon, test string, learning bool) iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		r.hashes = r.hashes[:0]
		for line := range r.lines(l, test, learning) {
			features := l.features(line, learning, &r.scratch)
			if !yield(features) {
				return
			}
		}
	}
}
