package wording

import (
	"iter"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/engine/text"
)

// hashedLine is a line of a test, before its features are looked up.
type hashedLine struct {
	// number is its place among those that the lexicon remembers. Unless it isKnown there already, it has the hashes of its features.
	number  uint32
	isKnown bool
	hashes  []uint64
}

// hasher is the first half of reading tests. Of a lexicon it uses only the numbers of lines, so the second half can run on another core.
type hasher struct {
	// hashes has those of all lines so far. Whoever is done with the lines may empty it.
	hashes []uint64
}

const titleSalt = 0x5851F42D4C957F2D

// lines yields those of a test. With learning the lexicon expects to be given each.
func (h *hasher) lines(l *Lexicon, test string, learning bool) iter.Seq[hashedLine] {
	return func(yield func(hashedLine) bool) {
		// Preprocessing may have made one line of the test, and then there is no telling the title.
		isTitle := l.Phrases && strings.Contains(test, "\n")
		for line := range strings.SplitSeq(test, "\n") {
			if !yield(h.hashLine(l, line, isTitle, learning)) {
				return
			}
			isTitle = false
		}
	}
}

func (h *hasher) hashLine(l *Lexicon, line string, isTitle, learning bool) hashedLine {
	key := xxhash.Sum64String(line)
	if isTitle {
		key ^= titleSalt
	}
	if number, ok := l.lines.Get(key); ok {
		return hashedLine{number: number, isKnown: true}
	}
	start := len(h.hashes)
	h.hashes = appendHashes(h.hashes, line, l.Phrases, isTitle)
	hashed := hashedLine{hashes: h.hashes[start:]}
	if learning {
		hashed.number = l.numberLine(key, len(hashed.hashes))
	}
	return hashed
}

// appendHashes adds those of a line's features to a list.
func appendHashes(hashes []uint64, line string, phrases, isTitle bool) []uint64 {
	if phrases {
		line = strings.ToLower(line)
	}
	var last, lastPair uint64
	for token := range text.All(line) {
		word := xxhash.Sum64String(token)
		hashes = append(hashes, word)
		if !phrases {
			continue
		}
		var pair uint64
		if last != 0 {
			pair = extend(last, word)
			hashes = append(hashes, pair)
		}
		if lastPair != 0 {
			hashes = append(hashes, extend(lastPair, word))
		}
		if isTitle {
			hashes = append(hashes, word^titleSalt)
		}
		if isTitle && pair != 0 {
			hashes = append(hashes, pair^titleSalt)
		}
		last = word
		lastPair = pair
	}
	return hashes
}

// extend returns the hash of a phrase with one more word.
func extend(phrase, word uint64) uint64 {
	return (phrase^phrase>>29)*0x9E3779B97F4A7C15 + word
}
