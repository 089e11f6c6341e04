// Package text turns the text of tests into tokens, by the RTM paper's three
// preprocessing methods.
package text

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// unspaced lists the scripts that put no spaces between words.
var unspaced = []*unicode.RangeTable{
	unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar,
}

type class uint8

const (
	gap class = iota
	spaced
	run // of a script without spaces
)

var ascii = func() (classes [utf8.RuneSelf]class) {
	for r := range rune(utf8.RuneSelf) {
		if r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			classes[r] = spaced
		}
	}
	return classes
}()

func classAt(s string, i int) (class, int) {
	if s[i] < utf8.RuneSelf {
		return ascii[s[i]], 1
	}
	r, size := utf8.DecodeRuneInString(s[i:])
	switch {
	case !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r):
		return gap, size
	case r >= 0x0E00 && (r == 'ー' || unicode.In(r, unspaced...)):
		return run, size
	}
	return spaced, size
}

// All yields the tokens of s: runs of letters, digits and underscores, so that
// Variable_1, 0x1F and 7 stay whole. A run in a script without spaces yields
// each pair of neighbouring characters. Tokens share the memory of s.
func All(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 0; i < len(s); {
			kind, size := classAt(s, i)
			start, last := i, i
			paired := false
			for i += size; kind != gap && i < len(s); i += size {
				var next class
				if next, size = classAt(s, i); next != kind {
					break
				}
				if kind == run {
					if !yield(s[last : i+size]) {
						return
					}
					last, paired = i, true
				}
			}
			if kind != gap && !paired && !yield(s[start:i]) {
				return
			}
		}
	}
}

// Tokens returns the tokens that All yields.
func Tokens(s string) []string { return slices.Collect(All(s)) }

// Count returns the number of tokens in s.
func Count(s string) int {
	n := 0
	for range All(s) {
		n++
	}
	return n
}

// Blank reports whether s has no token.
func Blank(s string) bool {
	for range All(s) {
		return false
	}
	return true
}

// Spaced returns the tokens of s with one space between them.
func Spaced(s string) string {
	var spaced strings.Builder
	spaced.Grow(len(s))
	for token := range All(s) {
		if spaced.Len() > 0 {
			spaced.WriteByte(' ')
		}
		spaced.WriteString(token)
	}
	return spaced.String()
}
