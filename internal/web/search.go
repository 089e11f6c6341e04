package web

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// search is what a user looks for: all of some words, in any order.
type search struct {
	typed string
	words []string
	// isRequirement is true of a whole id, which finds its tests alone, and not those of R-10 for R-1.
	isRequirement bool
}

func newSearch(tests []suite.Test, typed string) search {
	s := search{typed: strings.TrimSpace(typed), words: strings.Fields(strings.ToLower(typed))}
	s.isRequirement = s.typed != "" && slices.ContainsFunc(tests, s.isLinked)
	return s
}

func (s search) isLinked(t suite.Test) bool { return slices.Contains(t.Requirements, s.typed) }

func (s search) finds(texts ...string) bool {
	if len(s.words) == 0 {
		return true
	}
	all := strings.ToLower(strings.Join(texts, "\n"))
	return !slices.ContainsFunc(s.words, func(word string) bool { return !strings.Contains(all, word) })
}

// findsTest also looks in what a list says of the test.
func (s search) findsTest(t *suite.Test, said string) bool {
	if s.isRequirement {
		return s.isLinked(*t) || t.ID == s.typed
	}
	return len(s.words) == 0 || s.finds(slices.Concat([]string{t.ID, t.Title, t.Steps, t.Priority, t.Section, said}, t.Requirements, t.Labels)...)
}
