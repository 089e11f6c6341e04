package results

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/suite"
)

// idIndex has tests by the key of their id. The tests of one outline, "C7 (1)" and "C7 (2)", are under "C7".
type idIndex struct {
	byKey map[string][]*suite.Test
	// hasParts is true if an id has two numbers in a row, as "TC-1.2" does.
	hasParts bool
	// lengths has the numbers of pieces of the ids that start with each piece, in lower case and from the most.
	lengths map[string][]int
	// byNumber has the tests whose ids are bare numbers, by those without zeros in front.
	byNumber map[string][]*suite.Test
}

// mostPieces is the most that an id may have. "KILN-TC-4.2" has four, and a UUID up to 32.
const mostPieces = 40

var exampleInID = regexp.MustCompile(` \(\d+\)$`)

func newIDIndex(tests []suite.Test) idIndex {
	index := idIndex{byKey: map[string][]*suite.Test{}, lengths: map[string][]int{}, byNumber: map[string][]*suite.Test{}}
	for i := range tests {
		t := &tests[i]
		id := t.ID
		if len(t.Examples) > 0 {
			id = exampleInID.ReplaceAllString(id, "")
		}
		index.add(id, t)
	}
	for i := range tests {
		for _, label := range tests[i].Labels {
			alias, ok := strings.CutPrefix(label, suite.AliasLabel)
			if ok && index.byKey[keyOf(cut(alias))] == nil {
				index.add(alias, &tests[i])
			}
		}
	}
	return index
}

func (x *idIndex) add(id string, t *suite.Test) {
	pieces := cut(id)
	if len(pieces) > mostPieces || !strings.ContainsFunc(id, unicode.IsDigit) {
		return
	}
	x.byKey[keyOf(pieces)] = append(x.byKey[keyOf(pieces)], t)
	x.hasParts = x.hasParts || len(pieces) <= fewPieces && twoNumbers.MatchString(id)
	first := keyOf(pieces[:1])
	if !slices.Contains(x.lengths[first], len(pieces)) {
		x.lengths[first] = append(x.lengths[first], len(pieces))
		slices.SortFunc(x.lengths[first], func(a, b int) int { return b - a })
	}
	if number := bareNumber(id); number != "" {
		x.byNumber[number] = append(x.byNumber[number], t)
	}
}

// fewPieces is the most of an id that people make up. One with more is a hash.
const fewPieces = 8

var wholeNumber = regexp.MustCompile(`^0*(\d+?)(?:\.0)?$`)

// bareNumber returns an id as a spreadsheet would keep it, or "" if it is no number.
func bareNumber(id string) string {
	found := wholeNumber.FindStringSubmatch(id)
	if found == nil {
		return ""
	}
	return found[1]
}

// numbered returns the tests whose id a text is, but for the zeros that a spreadsheet drops.
func (x idIndex) numbered(text string) []*suite.Test { return x.byNumber[bareNumber(text)] }

// piece is a run of letters or of digits, and where it lies in its text.
type piece struct {
	text       string
	start, end int
}

func (p piece) isNumber() bool { return p.text[0] >= '0' && p.text[0] <= '9' }

// aPiece also parts "testC11" before its capital.
var aPiece = regexp.MustCompile(`\d+|\p{Lu}+\p{Ll}*|\p{Ll}+|\pL+`)

func cut(s string) (pieces []piece) {
	for _, at := range aPiece.FindAllStringIndex(s, -1) {
		pieces = append(pieces, piece{s[at[0]:at[1]], at[0], at[1]})
	}
	return pieces
}

// keyOf is the same for "TC-4", "TC4" and "tc_4", since a function's name cannot have every sign.
func keyOf(pieces []piece) string {
	texts := make([]string, len(pieces))
	for i, p := range pieces {
		texts[i] = strings.ToLower(p.text)
	}
	return strings.Join(texts, "-")
}

// find returns the tests that a text is the id of. One that is spelt the same beats the others.
func (x idIndex) find(text string) []*suite.Test {
	tests := x.byKey[keyOf(cut(text))]
	return prefer(tests, func(t *suite.Test) bool { return t.ID == text })
}

// listed returns the tests of each of some ids that the suite has.
func (x idIndex) listed(ids []string) (meanings [][]*suite.Test) {
	for _, id := range ids {
		tests := x.find(id)
		if len(tests) == 0 {
			tests = x.numbered(id)
		}
		if len(tests) > 0 {
			meanings = append(meanings, tests)
		}
	}
	return meanings
}

// numbersInBrackets stand apart. Those right after a word are a parameter's values, as in "test_retry[3]".
var numbersInBrackets = regexp.MustCompile(`(?:^|\s)((?:\[\s*#?\d[\d.,;# -]*\])+)`)

// within returns the tests of each id in a name. A bare number is an id only in square brackets.
func (x idIndex) within(name string) (meanings [][]*suite.Test) {
	for _, group := range numbersInBrackets.FindAllStringSubmatch(name, -1) {
		for number := range strings.FieldsFuncSeq(group[1], func(r rune) bool { return strings.ContainsRune("[],;# ", r) }) {
			if tests := x.find(number); len(tests) > 0 {
				meanings = append(meanings, tests)
			}
		}
	}
	pieces := cut(name)
	afterID := false
	for first := 0; first < len(pieces); {
		touchesNumber := first > 0 && pieces[first-1].isNumber() && pieces[first-1].end == pieces[first].start
		var tests []*suite.Test
		length := 1
		if afterID || !touchesNumber {
			tests, length = x.longestAt(name, pieces[first:])
		}
		afterID = len(tests) > 0
		if afterID {
			meanings = append(meanings, tests)
		}
		first += length
	}
	return meanings
}

// longestAt returns the tests of the longest id that some pieces of a name start with, and how many it takes: 1 if there is none.
func (x idIndex) longestAt(name string, pieces []piece) (tests []*suite.Test, length int) {
	for _, length = range x.lengths[keyOf(pieces[:1])] {
		if length > len(pieces) {
			continue
		}
		id := pieces[:length]
		text := name[id[0].start:id[length-1].end]
		if !slices.ContainsFunc(id, func(p piece) bool { return !p.isNumber() }) || x.goesOn(name[id[length-1].end:]) {
			continue
		}
		tests = slices.DeleteFunc(slices.Clone(x.find(text)), func(t *suite.Test) bool { return !isSpelling(name, text, t.ID) })
		if len(tests) > 0 {
			return tests, length
		}
	}
	return nil, 1
}

var (
	twoNumbers  = regexp.MustCompile(`\d[.-]\d`)
	moreOfAWord = regexp.MustCompile(`^[\p{Ll}\d]`)
	anotherPart = regexp.MustCompile(`^[.-]\d`)
)

// goesOn reports whether what follows an id makes it the start of another, as in "C11a", or in "TC-1.3" where the suite has such ids.
func (x idIndex) goesOn(rest string) bool {
	return moreOfAWord.MatchString(rest) || x.hasParts && anotherPart.MatchString(rest)
}

// isSpelling reports whether a text in a name may stand for an id with its key. In a sentence "v2"
// and "step 3" are words, but a function's name may have lost the id's capitals.
func isSpelling(name, text, id string) bool {
	if strings.ContainsFunc(text, isOddSign) && !strings.HasPrefix(id, text) {
		return false
	}
	return isIdentifier(name) || strings.Contains(text, "-") || strings.HasPrefix(fold(id, false), fold(text, false))
}

func isOddSign(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_.", r)
}

// prefer returns the tests that are so, or all if none is.
func prefer(tests []*suite.Test, so func(*suite.Test) bool) []*suite.Test {
	if len(tests) < 2 || !slices.ContainsFunc(tests, so) {
		return tests
	}
	return slices.DeleteFunc(slices.Clone(tests), func(t *suite.Test) bool { return !so(t) })
}

// byAlias takes the whole name for another id of a test.
func (m *Matcher) byAlias(name string) Match {
	lacksIt := func(t *suite.Test) bool { return !slices.Contains(t.Labels, suite.AliasLabel+name) }
	return matchOf(slices.DeleteFunc(slices.Clone(m.ids().find(name)), lacksIt))
}
