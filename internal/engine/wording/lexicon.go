// Package wording reads the words and short phrases of tests. The embedder tfidf
// uses it, and so does the strategy winnow, which keeps their counts from one edit to the next.
package wording

import (
	"iter"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/engine/text"
)

// Lexicon numbers features, which it knows by a 64-bit hash. With ten million
// features, the chance that any two collide is 3 in a million.
type Lexicon struct {
	// Phrases makes features of lower-cased words, pairs and triples, and of those of the title once more. Otherwise they are words as written.
	Phrases bool
	// Hashes has the hash of each feature.
	Hashes []uint64

	numbers Table[uint32]
	// lines remembers the features of each line, by its hash, since suites repeat their steps.
	lines Table[span]
	arena []uint32
}

type span struct{ from, to uint32 }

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
	l.lines = Table[span]{}
	l.arena = nil
}

// Reader finds the features of tests. Several may share a lexicon while none learns.
type Reader struct {
	line   []uint32
	hashes []uint64
}

// Lines yields the features of each line of a test, with repeats. Each list is valid until the next.
// Only learning adds features to the lexicon.
func (r *Reader) Lines(l *Lexicon, test string, learning bool) iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		// Preprocessing may have made one line of the test, and then there is no telling the title.
		title := l.Phrases && strings.Contains(test, "\n")
		for line := range strings.SplitSeq(test, "\n") {
			if !yield(r.readLine(l, line, title, learning)) {
				return
			}
			title = false
		}
	}
}

const titleSalt = 0x5851F42D4C957F2D

func (r *Reader) readLine(l *Lexicon, line string, title, learning bool) []uint32 {
	key := xxhash.Sum64String(line)
	if title {
		key ^= titleSalt
	}
	if s, ok := l.lines.Get(key); ok {
		return l.arena[s.from:s.to]
	}
	r.hash(line, l.Phrases, title)
	r.line = r.line[:0]
	for _, hash := range r.hashes { // in a loop of their own, so that the cache misses overlap
		if n, ok := l.numbers.Get(hash); ok {
			r.line = append(r.line, n)
		} else if learning {
			r.line = append(r.line, l.Add(hash))
		}
	}
	if learning {
		l.remember(key, r.line)
	}
	return r.line
}

// remember starts afresh once it is full. The lines that many tests share soon come back.
func (l *Lexicon) remember(key uint64, features []uint32) {
	if len(l.arena)+len(features) > maxArena {
		l.lines = Table[span]{}
		l.arena = l.arena[:0]
	}
	l.lines.Add(key, span{uint32(len(l.arena)), uint32(len(l.arena) + len(features))})
	l.arena = append(l.arena, features...)
}

// hash leaves the features of a line in r.hashes.
func (r *Reader) hash(line string, phrases, title bool) {
	r.hashes = r.hashes[:0]
	if phrases {
		line = strings.ToLower(line)
	}
	var last, lastPair uint64
	for token := range text.All(line) {
		word := xxhash.Sum64String(token)
		r.hashes = append(r.hashes, word)
		if !phrases {
			continue
		}
		var pair uint64
		if last != 0 {
			pair = extend(last, word)
			r.hashes = append(r.hashes, pair)
		}
		if lastPair != 0 {
			r.hashes = append(r.hashes, extend(lastPair, word))
		}
		if title {
			r.hashes = append(r.hashes, word^titleSalt)
		}
		if title && pair != 0 {
			r.hashes = append(r.hashes, pair^titleSalt)
		}
		last = word
		lastPair = pair
	}
}

// extend returns the hash of a phrase with one more word.
func extend(phrase, word uint64) uint64 {
	return (phrase^phrase>>29)*0x9E3779B97F4A7C15 + word
}
