package formats

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// findRepeats notes the tables that repeat tests of a fuller one in their file, as the sheets of sprints do beside a master.
// The fuller one's text holds, and it gets the links of both.
func findRepeats(docs []*document.Document) {
	byFile := map[string][]*document.Document{}
	for _, doc := range docs {
		if doc.Used != nil && len(doc.Suite.Tests) > 0 && !doc.MaybeLinks {
			byFile[doc.File] = append(byFile[doc.File], doc)
		}
	}
	for _, tables := range byFile {
		if len(tables) < 2 {
			continue
		}
		slices.SortStableFunc(tables, compareFullness)
		known := map[string]*suite.Test{}
		for _, doc := range tables {
			if isRepeat(doc, known) {
				noteRepeats(doc, known)
			}
			for i := range doc.Suite.Tests {
				t := &doc.Suite.Tests[i]
				known[t.ID] = cmp.Or(known[t.ID], t)
			}
			delete(known, "")
		}
	}
}

// compareFullness puts first a table with no statuses, and then the one with more fields or more tests.
func compareFullness(a, b *document.Document) int {
	switch {
	case a.HasStatuses == b.HasStatuses:
		return cmp.Or(len(b.Used)-len(a.Used), len(b.Suite.Tests)-len(a.Suite.Tests))
	case a.HasStatuses && len(a.Used) <= len(b.Used), b.HasStatuses && len(b.Used) > len(a.Used):
		return 1
	}
	return -1
}

// isRepeat reports whether most of the known ids that a table has are of the same tests.
// Sheets of modules may each count from 1 and have the same titles, so a title is enough only where the table records a run.
func isRepeat(doc *document.Document, known map[string]*suite.Test) bool {
	shared, same := 0, 0
	for _, t := range doc.Suite.Tests {
		first := known[t.ID]
		if first == nil {
			continue
		}
		shared++
		hasTitle := strings.EqualFold(t.Title, first.Title)
		hasSteps := strings.Contains(plain.OneLine(first.Steps), plain.OneLine(t.Steps))
		if hasTitle && hasSteps || doc.HasStatuses && (hasTitle && t.Title != "" && isLike(t.Steps, first.Steps) || hasSteps && t.Steps != "") {
			same++
		}
	}
	return 2*same > shared
}

// isLike reports whether another text has most words of one.
func isLike(one, other string) bool {
	known := plain.Words(other)
	words := strings.Fields(one)
	return 5*plain.CountIf(words, func(w string) bool { return known[w] }) >= 4*len(words)
}

func noteRepeats(doc *document.Document, known map[string]*suite.Test) {
	doc.Repeats = map[string]bool{}
	for _, t := range doc.Suite.Tests {
		first := known[t.ID]
		// One with another title and other steps is another test, which gets an id of its own.
		if first != nil && (strings.EqualFold(t.Title, first.Title) || isLike(t.Steps, first.Steps)) {
			doc.Repeats[t.ID] = true
			first.Requirements = append(first.Requirements, t.Requirements...)
		}
	}
	doc.Warn("it repeats tests of a fuller table, whose text was kept", slices.Sorted(maps.Keys(doc.Repeats))...)
}
