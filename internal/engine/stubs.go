package engine

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// placeholder is a line that stands for steps which are yet to be written.
var placeholder = regexp.MustCompile(`(?i)^[\W\d_]*((steps?|expected( results?)?)\W+)?(` +
	`(needs?|missing|add|write|no) (test )?(steps?|expected|details?|description)( results?| here| yet)?|` +
	`(steps? )?(to (be (defined|determined|written|done|added)|do|come|follow)|needed|missing|pending)|` +
	`(todo|fixme|tbd|tba|tbc|wip)\b.{0,60}|placeholder|stub|dummy|n/?a|none|xxx+|lorem ipsum.*|not (yet )?(implemented|written)( yet)?|coming soon)?[\W_]*$`)

// Stubs says of each test whether it has nothing but placeholders for steps. One with no steps at all is a stub only where nearly all have some.
func Stubs(tests []suite.Test) []bool {
	placeholders := make([]bool, len(tests))
	parallel.For(len(tests), func(t int) { placeholders[t] = hasOnlyPlaceholders(&tests[t]) })
	return stubsAmong(tests, placeholders, func(t int) bool { return text.Blank(tests[t].Title) })
}

// findStubs is Stubs, but reads only the tests that are new to e.
func (e *Embedded) findStubs() []bool {
	return stubsAmong(e.Tests, e.placeholders.get(), e.Space.Blank)
}

func stubsAmong(tests []suite.Test, placeholders []bool, isBlank func(test int) bool) []bool {
	stepless := 0
	for t := range tests {
		if strings.TrimSpace(tests[t].Steps) == "" {
			stepless++
		}
	}
	stubs := slices.Clone(placeholders)
	for t := range tests {
		if strings.TrimSpace(tests[t].Steps) == "" {
			stubs[t] = 10*stepless <= len(tests) && !isBlank(t)
		}
	}
	return stubs
}

func (e *Embedded) newPlaceholderReader() func(test int) bool {
	return func(t int) bool { return hasOnlyPlaceholders(&e.Tests[t]) }
}

func hasOnlyPlaceholders(t *suite.Test) bool {
	const longest = 200
	steps := strings.TrimSpace(t.Steps)
	return len(steps) <= longest && isPlaceholder(steps)
}

func isPlaceholder(steps string) bool {
	for line := range strings.Lines(steps) {
		// The pattern's \W would take in every script but the Latin one.
		if strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII && unicode.IsLetter(r) }) || !placeholder.MatchString(line) {
			return false
		}
	}
	return !strings.ContainsFunc(steps, unicode.IsDigit) || strings.ContainsFunc(steps, unicode.IsLetter)
}

// warnOfStubs names the requirements that only stubs cover, and the other stubs.
func (s *Selection) warnOfStubs(isKept []bool) {
	covered := make([]bool, len(s.requirements))
	for n, passes := range s.credited {
		covered[n] = passes > 0
	}
	var kept, skipped []int32
	for _, t := range s.scope {
		switch isStub := s.stubs()[t]; {
		case isStub && isKept[t]:
			kept = append(kept, t)
		case isStub && s.problem.Status[t] != search.Barred:
			skipped = append(skipped, t)
		case isKept[t]:
			for _, r := range s.problem.Covers[t] {
				covered[r] = true
			}
		}
	}
	var bare, others []string
	for _, t := range kept {
		named := len(bare)
		for _, r := range s.problem.Covers[t] {
			if !covered[r] {
				bare = append(bare, s.requirements[r].ID+" ("+s.Tests[t].ID+")")
			}
		}
		if len(bare) == named {
			others = append(others, s.Tests[t].ID)
		}
	}
	s.warnOf(suite.Count(len(bare), "requirement")+" covered only by a stub, whose steps are yet to be written", bare)
	s.warnOf("kept, though their steps are yet to be written", others)
	s.warnOf("skipped as stubs, whose steps are yet to be written", s.ids(skipped))
}
