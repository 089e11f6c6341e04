package results

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// narrow returns the tests, among some, that the rest of a name speaks for.
func (n *name) narrow(tests []*suite.Test) []*suite.Test {
	if len(tests) < 2 {
		return tests
	}
	around := n.surroundings()
	tests = preferMost(tests, n.sharedPath)
	tests = preferMost(tests, n.sectionLength)
	tests = prefer(tests, func(t *suite.Test) bool { return around[stem(lastOfSection(t.Section))] })
	tests = preferMost(tests, func(t *suite.Test) int { return namedFolders(t, around) })
	tests = n.byRule(tests)
	tests = n.byExample(tests)
	return prefer(tests, n.isAtLine)
}

// preferMost returns the tests with the highest score.
func preferMost(tests []*suite.Test, score func(*suite.Test) int) []*suite.Test {
	best := 0
	for _, t := range tests {
		best = max(best, score(t))
	}
	return prefer(tests, func(t *suite.Test) bool { return score(t) == best })
}

// sharedPath counts the parts at the end of a test's path that the result's has too.
func (n *name) sharedPath(t *suite.Test) (shared int) {
	if n.location.Path == "" {
		return 0
	}
	ours := strings.Split(n.location.Path, "/")
	theirs := strings.Split(suite.ParseLocation(t.Location).Slashed().Path, "/")
	for shared < min(len(ours), len(theirs)) && ours[len(ours)-1-shared] == theirs[len(theirs)-1-shared] {
		shared++
	}
	return shared
}

func (n *name) isAtLine(t *suite.Test) bool {
	lines := suite.ParseLocation(t.Location).Lines
	for _, example := range t.Examples {
		lines = append(lines, suite.ParseLocation(example).Lines...)
	}
	return n.sharedPath(t) > 0 && slices.ContainsFunc(n.location.Lines, func(line int) bool { return slices.Contains(lines, line) })
}

// classEnds returns a class, and what follows each of its dots, folded. behave writes "shop.Glaze shop".
func classEnds(class string) (ends []string) {
	for more := class != ""; more; _, class, more = strings.Cut(class, ".") {
		ends = append(ends, fold(class, true))
	}
	return ends
}

// sectionLength returns the length of the test's section if the class ends in it, and else 0.
func (n *name) sectionLength(t *suite.Test) int {
	section := fold(t.Section, true)
	if !slices.Contains(classEnds(n.class), section) {
		return 0
	}
	return len(section)
}

func (n *name) isOfSection(t *suite.Test) bool { return n.sectionLength(t) > 0 }

var (
	anySeparator = regexp.MustCompile(` [-›>»] |: |::|[.#/\\]`)
	// affixes are what code and files add to the name of the thing that they test.
	affixes = regexp.MustCompile(`^(\d+__|[Tt]est_|Test)|(Tests?|_tests?|Feature|Spec|IT)$`)
)

func stem(s string) string { return fold(affixes.ReplaceAllString(s, ""), true) }

// surroundings has the stems of all that the class and the name are made of.
func (n *name) surroundings() map[string]bool {
	around := map[string]bool{}
	for _, part := range slices.Concat(anySeparator.Split(n.class, -1), anySeparator.Split(n.text, -1), inSentence.Split(n.text, -1)) {
		around[stem(part)] = true
	}
	delete(around, "")
	return around
}

func lastOfSection(section string) string {
	return strings.TrimSpace(section[strings.LastIndexAny(section, ">/")+1:])
}

// namedFolders counts how much of a test's path is around a name, from its file upwards.
func namedFolders(t *suite.Test, around map[string]bool) (named int) {
	file := suite.ParseLocation(t.Location).Slashed().Path
	for _, part := range slices.Backward(strings.Split(strings.TrimSuffix(file, path.Ext(file)), "/")) {
		if !around[stem(part)] {
			break
		}
		named++
	}
	return named
}

// byRule goes by the rule in a name. One with none says nothing, since not every runner writes it.
func (n *name) byRule(tests []*suite.Test) []*suite.Test {
	return preferMost(tests, func(t *suite.Test) int {
		for _, separator := range []string{" - ", " › ", " > "} {
			if t.Rule != "" && strings.Contains(separator+n.text, separator+t.Rule+separator) {
				return len(t.Rule)
			}
		}
		return 0
	})
}

func (n *name) byExample(tests []*suite.Test) []*suite.Test {
	example := cmp.Or(n.example, nthExample(tests, n.ordinal))
	mayHaveIt := func(t *suite.Test) bool { return len(t.Examples) == 0 || slices.Contains(numbersOf(t), example) }
	if example == "" {
		return tests
	}
	return prefer(tests, mayHaveIt)
}

// numbersOf returns a test's examples without their lines.
func numbersOf(t *suite.Test) (numbers []string) {
	for _, example := range t.Examples {
		number, _, _ := strings.Cut(example, ":")
		numbers = append(numbers, number)
	}
	return numbers
}

// nthExample returns a row of an outline, counting from 1 through all blocks. It is "" unless the tests have each row up to there.
func nthExample(tests []*suite.Test, ordinal int) string {
	has := map[string]bool{}
	for _, t := range tests {
		for _, example := range numbersOf(t) {
			has[example] = true
		}
	}
	example := ""
	block, row := 1, 0
	for range ordinal {
		row++
		if !has[fmt.Sprint(block, ".", row)] {
			block++
			row = 1
		}
		example = fmt.Sprint(block, ".", row)
		if !has[example] {
			return ""
		}
	}
	return example
}
