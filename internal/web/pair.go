package web

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/report/diff"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// pair is a skipped test beside the nearest one that is kept.
type pair struct {
	schema.Dropped
	Sides []side
}

type side struct {
	*suite.Test
	Role  string
	Lines []line // the title first
}

// line is a line of a test, in runs of text. Own marks what the other test lacks.
type line struct {
	Own  bool
	Runs []textRun
}

type textRun struct {
	Text string
	Own  bool
}

// pairOf is nil unless the test is skipped.
func pairOf(r *report.Report, id string) *pair {
	at := slices.IndexFunc(r.Dropped, func(d schema.Dropped) bool { return d.ID == id })
	if at < 0 {
		return nil
	}
	p := &pair{Dropped: r.Differences(r.Dropped[at : at+1])[0]}
	skipped, kept := r.Test(id), r.Test(p.Nearest)
	p.Sides = []side{sideOf("Skipped", skipped, kept), sideOf("Kept", kept, skipped)}
	return p
}

func sideOf(role string, test, other *suite.Test) side {
	own := diff.Of(test, other)
	steps, words := suite.Set(own.Steps), suite.Set(own.Words)
	s := side{Test: test, Role: role}
	for rest := range strings.SplitSeq(test.Text(), "\n") {
		l := line{Own: steps[rest]}
		for _, word := range diff.Words(rest) {
			if before, after, found := strings.Cut(rest, word); found {
				l.Runs = append(l.Runs, textRun{before, false}, textRun{word, words[word]})
				rest = after
			}
		}
		l.Runs = append(l.Runs, textRun{rest, false})
		s.Lines = append(s.Lines, l)
	}
	return s
}
