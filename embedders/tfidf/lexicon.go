package tfidf

import (
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/text"
)

// lexicon numbers features, which it knows by a 64-bit hash. With ten million
// features, the chance that any two collide is 3 in a million.
type lexicon struct {
	phrases bool
	numbers table[uint32]
	hashes  []uint64
	// lines remembers the features of each line, by its hash, since suites repeat their steps.
	lines table[span]
	arena []uint32
}

type span struct{ from, to uint32 }

// maxArena bounds what is remembered of lines, to 256 MB.
const maxArena = 1 << 26

// number adds a feature that is new.
func (l *lexicon) number(hash uint64) uint32 {
	n := uint32(len(l.hashes))
	l.numbers.add(hash, n)
	l.hashes = append(l.hashes, hash)
	return n
}

// reader finds the features of tests. Several may share a lexicon while none learns.
type reader struct {
	marks    []mark // for each feature
	test     uint32
	features []uint32
	line     []uint32
	hashes   []uint64
}

type mark struct{ test, times uint32 }

// read returns the distinct features of a test, valid until the next call, and
// leaves how often each occurs in marks. Only learning adds features to the lexicon.
func (r *reader) read(l *lexicon, test string, learning bool) []uint32 {
	r.test++
	r.features = r.features[:0]
	// Preprocessing may have made one line of the test, and then there is no telling the title.
	title := l.phrases && strings.Contains(test, "\n")
	for line := range strings.SplitSeq(test, "\n") {
		features := r.readLine(l, line, title, learning)
		r.marks = append(r.marks, make([]mark, len(l.hashes)-len(r.marks))...)
		for _, f := range features {
			m := &r.marks[f]
			if m.test != r.test {
				*m, r.features = mark{test: r.test}, append(r.features, f)
			}
			m.times++
		}
		title = false
	}
	return r.features
}

const titleSalt = 0x5851F42D4C957F2D

func (r *reader) readLine(l *lexicon, line string, title, learning bool) []uint32 {
	key := xxhash.Sum64String(line)
	if title {
		key ^= titleSalt
	}
	if s, ok := l.lines.get(key); ok {
		return l.arena[s.from:s.to]
	}
	r.line = r.line[:0]
	r.hashes = r.hashes[:0]
	add := func(hash uint64) { r.hashes = append(r.hashes, hash) }
	if l.phrases {
		line = strings.ToLower(line)
	}
	var last, lastPair uint64
	for token := range text.All(line) {
		word := xxhash.Sum64String(token)
		add(word)
		if !l.phrases {
			continue
		}
		var pair uint64
		if last != 0 {
			pair = extend(last, word)
			add(pair)
		}
		if lastPair != 0 {
			add(extend(lastPair, word))
		}
		if title {
			add(word ^ titleSalt)
			if pair != 0 {
				add(pair ^ titleSalt)
			}
		}
		last, lastPair = word, pair
	}
	for _, hash := range r.hashes { // in a loop of their own, so that the cache misses overlap
		if n, ok := l.numbers.get(hash); ok {
			r.line = append(r.line, n)
		} else if learning {
			r.line = append(r.line, l.number(hash))
		}
	}
	if learning && len(l.arena) < maxArena {
		l.lines.add(key, span{uint32(len(l.arena)), uint32(len(l.arena) + len(r.line))})
		l.arena = append(l.arena, r.line...)
	}
	return r.line
}

// extend returns the hash of a phrase with one more word.
func extend(phrase, word uint64) uint64 {
	return (phrase^phrase>>29)*0x9E3779B97F4A7C15 + word
}
