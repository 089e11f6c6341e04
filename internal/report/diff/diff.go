// Package diff says how one test's text differs from another's, as a tester would want it marked.
package diff

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
)

// Difference is what one test has and another lacks.
type Difference struct {
	Words []string
	Steps []string
	// Reordered is true if some of Steps are in the other test too, in another place.
	Reordered bool
}

// Of returns what only the first of two tests has.
func Of(test, other *suite.Test) Difference {
	d := Difference{Words: ownWords(test.Text(), other.Text())}
	d.Steps, d.Reordered = ownSteps(test.Steps, other.Steps)
	return d
}

// measure is a number with its sign and its decimals, or a sign that compares. Tokens would lose those.
var measure = regexp.MustCompile(`(?:\B[-−])?\b\d+(?:[.,]\d+)+|\B[-−]\d+|[<>!]=| [<>] |[≤≥≠]`)

// Words returns the words of a text in order, each as it is written.
func Words(s string) (words []string) {
	from := 0
	if strings.ContainsAny(s, "0123456789<>!≤≥≠") {
		for _, at := range measure.FindAllStringIndex(s, -1) {
			words = slices.AppendSeq(words, text.All(s[from:at[0]]))
			words = append(words, strings.TrimSpace(s[at[0]:at[1]]))
			from = at[1]
		}
	}
	return slices.AppendSeq(words, text.All(s[from:]))
}

// ownWords heeds letter case, but for the capital that starts a line.
func ownWords(s, other string) (own []string) {
	seen := map[string]bool{}
	for line := range strings.Lines(other) {
		for i, word := range Words(line) {
			seen[word] = true
			if i == 0 {
				seen[uncapitalized(word)] = true
			}
		}
	}
	for line := range strings.Lines(s) {
		for i, word := range Words(line) {
			if !seen[word] && (i > 0 || !seen[uncapitalized(word)]) {
				own = append(own, word)
				seen[word] = true
			}
		}
	}
	return own
}

func uncapitalized(word string) string {
	first, size := utf8.DecodeRuneInString(word)
	return string(unicode.ToLower(first)) + word[size:]
}

var stepNumber = regexp.MustCompile(`^\s*\d+[.)]\s+`)

// stepKey is equal for steps that differ only in their spacing and their number.
func stepKey(line string) string {
	return strings.Join(strings.Fields(stepNumber.ReplaceAllString(line, "")), " ")
}

// ownSteps returns the steps that the other test lacks, and the fewest that must move for the rest to be in its order.
func ownSteps(steps, other string) (own []string, reordered bool) {
	places := map[string][]int{}
	for place, line := range strings.Split(other, "\n") {
		places[stepKey(line)] = append(places[stepKey(line)], place)
	}
	lines := slices.DeleteFunc(strings.Split(steps, "\n"), func(line string) bool { return stepKey(line) == "" })
	inOrder := longestInOrder(lines, places)
	listed := map[string]bool{}
	matched := map[string]int{}
	for i := range inOrder {
		matched[stepKey(lines[i])]++
	}
	for i, line := range lines {
		key := stepKey(line)
		if inOrder[i] || listed[key] {
			continue
		}
		listed[key] = true
		own = append(own, line)
		reordered = reordered || len(places[key]) > matched[key] // else it is only done more often
	}
	return own, reordered
}

// longestInOrder finds the most lines that are in the other test in the same order, by the method of Hunt and Szymanski.
func longestInOrder(lines []string, places map[string][]int) map[int]bool {
	const mostRepeats = 50 // which bounds the work for a test that says one thing again and again
	type link struct {
		line, place int
		before      *link
	}
	var ends []*link
	for i, line := range lines {
		own := places[stepKey(line)]
		for _, place := range slices.Backward(own[:min(len(own), mostRepeats)]) {
			length, found := slices.BinarySearchFunc(ends, place, func(end *link, place int) int { return end.place - place })
			if found {
				continue
			}
			next := &link{line: i, place: place}
			if length > 0 {
				next.before = ends[length-1]
			}
			if length == len(ends) {
				ends = append(ends, nil)
			}
			ends[length] = next
		}
	}
	inOrder := map[int]bool{}
	if len(ends) > 0 {
		for l := ends[len(ends)-1]; l != nil; l = l.before {
			inOrder[l.line] = true
		}
	}
	return inOrder
}
