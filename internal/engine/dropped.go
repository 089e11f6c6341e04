package engine

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

const (
	// alike is the least similarity, under the default model, of a test that reads like another. It is a cosine of 0.5.
	alike = 2.0 / 3
	// alikeElsewhere is the least for a test of another requirement, since the same steps often try another feature there.
	alikeElsewhere = 0.85
	// alikeInWords is the share of their words that two tests must have in common where the model has no such scale.
	alikeInWords = 0.6
	// interchangeable is the least similarity at which a test nearly always finds the faults of another. docs/evaluation.md has the figures.
	interchangeable = 0.9
)

func (s *Selection) dropped(index *similarity.Index, kept []bool, sides sideAccount) []schema.Dropped {
	tests := s.without(kept)
	ranks := s.ranks()
	dropped := make([]schema.Dropped, len(tests))
	for i, n := range index.NearestOf(tests) {
		t := tests[i]
		if n.Test < 0 { // nothing is like it, and its similarity of 0 says so
			n.Test = s.Kept[0]
		}
		d := schema.Dropped{
			ID:         s.Tests[t].ID,
			Why:        schema.ForBudget,
			Nearest:    s.Tests[n.Test].ID,
			Similarity: math.Round(s.Space.Similarity(n.Distance)*1e6) / 1e6,
			Rank:       ranks[t],
			Excluded:   s.problem.Status[t] == search.Barred,
		}
		switch {
		case d.Excluded:
			d.Why = schema.Excluded
		case !s.areAlike(t, n.Test, d.Similarity):
		case sides.lost[t] || contrast.Opposed(&s.traits.get()[t], &s.traits.get()[n.Test]):
			d.Opposite = contrast.Counterparts(&s.traits.get()[t], &s.traits.get()[n.Test])
		case s.standsIn(n.Test, t, d.Similarity):
			d.Why = schema.Redundant
		default:
			d.Alike = true
		}
		dropped[i] = d
	}
	slices.SortFunc(dropped, func(a, b schema.Dropped) int {
		if a.Similarity != b.Similarity {
			return cmp.Compare(a.Similarity, b.Similarity)
		}
		return strings.Compare(a.ID, b.ID)
	})
	return dropped
}

// without returns the tests in scope that are not kept.
func (s *Selection) without(kept []bool) []int32 {
	return slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return kept[t] })
}

// ranks returns each test's place in line, from 1. It is 0 for one that has none.
func (s *Selection) ranks() []int {
	ranks := make([]int, len(s.Tests))
	if s.ranking != nil {
		for place, t := range s.ranking.Closed().Order {
			ranks[t] = place + 1
		}
	}
	return ranks
}

// areAlike does not go by the similarity alone where any two tests may score high, as under word vectors.
func (s *Selection) areAlike(a, b int32, score float64) bool {
	const unrelated = 0.6
	isCosine := s.plan.Method.Similarity == settings.Cosine
	switch {
	case s.stubs()[a] || s.stubs()[b] || isCosine && score < unrelated:
		return false
	case isCosine && score < alikeElsewhere && s.areOfOtherRequirements(a, b):
		return false
	case isCosine && s.plan.Embedder.Sparse:
		return score >= alike || contrast.SameButForNumbers(&s.traits.get()[a], &s.traits.get()[b])
	}
	return len(s.columns()[a]) > 0 && s.overlap.reaches(alikeInWords, s.columns()[a], s.columns()[b])
}

// standsIn reports whether a kept test makes it safe to skip one that is like it. No test of another requirement does.
func (s *Selection) standsIn(kept, skipped int32, score float64) bool {
	var isClose bool
	switch {
	case s.areOfOtherRequirements(skipped, kept):
		return false
	case s.plan.Method.Similarity == settings.Cosine && s.plan.Embedder.Sparse:
		isClose = score >= interchangeable
	default:
		isClose = s.overlap.reaches(nearDuplicate, s.columns()[skipped], s.columns()[kept])
	}
	return isClose && !differUnseen(s.Tests[skipped].Text(), s.Tests[kept].Text())
}

// differUnseen reports whether two texts have a line that differs only in what the similarity cannot see: signs, letter case or spaces.
func differUnseen(a, b string) bool {
	linesOf := func(s string) (lines []string) {
		for line := range strings.Lines(s) {
			lines = append(lines, strings.TrimSuffix(strings.TrimSpace(line), "."))
		}
		return lines
	}
	seen := func(line string) string { return text.Spaced(strings.ToLower(line)) }
	theirs, ours := suite.Difference(linesOf(a), linesOf(b))
	isTheirs := map[string]bool{}
	for _, line := range theirs {
		isTheirs[seen(line)] = true
	}
	return slices.ContainsFunc(ours, func(line string) bool { return isTheirs[seen(line)] })
}

func (s *Selection) areOfOtherRequirements(a, b int32) bool {
	ours, theirs := s.Tests[a].Requirements, s.Tests[b].Requirements
	return len(ours) > 0 && !slices.ContainsFunc(ours, func(id string) bool { return slices.Contains(theirs, id) })
}

// FillWhy gives a cause to the dropped tests of an answer from before they had one.
func FillWhy(rec *schema.Recommendation) {
	for i := range rec.Dropped {
		switch d := &rec.Dropped[i]; {
		case d.Why != "":
		case d.Excluded:
			d.Why = schema.Excluded
		case d.Similarity >= interchangeable && rec.Method.Embedder == settings.DefaultEmbedder:
			d.Why = schema.Redundant
		default:
			d.Why = schema.ForBudget
		}
	}
}
