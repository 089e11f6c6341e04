package diff

import (
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Side is a test as it is shown beside another.
type Side struct {
	*suite.Test
	Role string
	// Lines has the title first.
	Lines []Line
}

// Line is a line of a test, in runs of text. Own marks what the other test lacks.
type Line struct {
	Own  bool
	Runs []Run
}

// Run is a word, or what lies between two.
type Run struct {
	Text string
	Own  bool
}

// Beside returns a test with the words and steps marked that another lacks.
func Beside(role string, test, other *suite.Test) Side {
	own := Of(test, other)
	steps := suite.Set(own.Steps)
	words := suite.Set(own.Words)
	s := Side{Test: test, Role: role}
	for rest := range strings.SplitSeq(test.Text(), "\n") {
		l := Line{Own: steps[rest]}
		for _, word := range Words(rest) {
			if before, after, found := strings.Cut(rest, word); found {
				l.Runs = append(l.Runs, Run{before, false}, Run{word, words[word]})
				rest = after
			}
		}
		l.Runs = append(l.Runs, Run{rest, false})
		s.Lines = append(s.Lines, l)
	}
	return s
}
