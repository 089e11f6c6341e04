package match

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite/patch"
)

// mostDiffWords is how many words of one diff count.
const mostDiffWords = 1500

// These stand among the words of a diffLine.
const (
	// placeholder takes the place of a word that is withheld, so that the words around it make no false run.
	placeholder = "_"
	// quote opens or closes a string.
	quote = `"`
)

// diffLine is a changed line or a hunk's heading, as the words in it. They are in lower case, and identifiers are split.
type diffLine struct {
	isHeading bool
	words     []string
}

var (
	literal = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\B'(?:[^'\\]|\\.)*'\B|` + "`[^`]*`")
	escape  = regexp.MustCompile(`\\[nrt]`)
)

// linesOf returns the first lines of each file, up to so many words in all. The files take turns, so that a large one drowns no other.
func linesOf(files []patch.File, mostWords int) (lines []diffLine) {
	for place := 0; len(files) > 0; place++ {
		for _, f := range files {
			for kind, list := range [][]string{f.Headings, f.Added, f.Removed} {
				if place >= len(list) {
					continue
				}
				line := diffLine{isHeading: kind == 0, words: wordsOfCode(list[place])}
				mostWords -= len(line.words)
				if mostWords < 0 {
					return lines
				}
				if len(line.words) > 0 {
					lines = append(lines, line)
				}
			}
		}
		isDone := func(f patch.File) bool { return max(len(f.Headings), len(f.Added), len(f.Removed)) <= place+1 }
		files = slices.DeleteFunc(slices.Clone(files), isDone)
	}
	return lines
}

func wordsOfCode(line string) (words []string) {
	line = escape.ReplaceAllString(line, " ")
	from := 0
	for _, at := range literal.FindAllStringIndex(line, -1) {
		words = append(appendParts(words, line[from:at[0]]), quote)
		words = append(appendParts(words, line[at[0]:at[1]]), quote)
		from = at[1]
	}
	return appendParts(words, line[from:])
}

// appendParts adds the words of a text, with the stop words that wordsOf leaves out.
func appendParts(words []string, s string) []string {
	for token := range text.All(s) {
		if token == placeholder || looksRandom(token) {
			words = append(words, placeholder)
			continue
		}
		for _, part := range split(norm.NFC.String(token)) {
			if lower := strings.ToLower(part); lower != "" && !isTooShort(lower) {
				words = append(words, lower)
			}
		}
	}
	return words
}

// looksRandom is true of a hash or a key. Some of its scraps would be words by chance.
func looksRandom(token string) bool {
	const shortest = 12
	return slices.ContainsFunc(strings.Split(token, "_"), func(piece string) bool {
		return len(piece) >= shortest && strings.ContainsFunc(piece, unicode.IsDigit) && len(split(piece)) > len(piece)/4
	})
}

// tally counts the words of one part of a diff.
type tally struct {
	places map[string]int
	words  []weightedWord
}

func (t *tally) add(stem string) {
	at, ok := t.places[stem]
	if !ok {
		if t.places == nil {
			t.places = map[string]int{}
		}
		at = len(t.words)
		t.places[stem] = at
		t.words = append(t.words, weightedWord{word: word{stem: stem}})
	}
	t.words[at].count++
	t.words[at].weight = 1 + math.Log(float64(t.words[at].count))
}

// partsOf returns the words of each Part of a diff.
func partsOf(diff string) (parts [partCount][]weightedWord) {
	var tallies [partCount]tally
	for _, line := range linesOf(patch.Read(diff), mostDiffWords) {
		part := Lines
		if line.isHeading {
			part = Functions
		}
		var quoted []string
		isQuoted := false
		for _, w := range line.words {
			switch {
			case w == quote:
				isQuoted = !isQuoted
				for run := range runsOf(quoted) {
					tallies[Strings].add(run)
				}
				quoted = nil
				continue
			case isQuoted:
				quoted = append(quoted, w)
			}
			if !stopWords[w] {
				tallies[part].add(stem(w))
			}
		}
	}
	for part := range parts {
		parts[part] = tallies[part].words
	}
	return parts
}
