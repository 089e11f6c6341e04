package minimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/forecast"
	"github.com/winnow/winnow/internal/parallel"
	"github.com/winnow/winnow/internal/search"
	"github.com/winnow/winnow/internal/similarity"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/text"
	"github.com/winnow/winnow/schema"
)

// reasons gives the strongest reason for each kept test. have counts the kept tests of each requirement.
func (s *Selection) reasons(have []int32, causes map[int32]forecast.Reason) []schema.Kept {
	reasons := make([]schema.Kept, len(s.Kept))
	for i, t := range s.Kept {
		covers := s.problem.Covers[t]
		only := slices.IndexFunc(covers, func(r int32) bool { return s.available[r] == 1 })
		needed := slices.IndexFunc(covers, func(r int32) bool { return have[r] <= s.problem.Need[r] })
		why, pinned := s.pins[t]
		cause, caused := causes[t]
		switch strategy := s.plan.Method.Strategy; {
		case pinned:
		case caused:
			why.Reason, why.Detail = cause.Kind, cause.Detail
		case only >= 0:
			why.Reason, why.Detail = "only-test", "the only test for "+s.requirements[covers[only]].ID
		case needed >= 0 && have[covers[needed]] == 1:
			why.Reason, why.Detail = "covers", "the only one kept for "+s.requirements[covers[needed]].ID
		case needed >= 0:
			r := covers[needed]
			why.Reason, why.Detail = "covers", fmt.Sprintf("one of the %d that %s needs", have[r], s.requirements[r].ID)
		case strategy != Winnow && strategy != RTM:
			why.Reason, why.Detail = "sampled", "drawn by "+strategy
		case s.Space.Blank(int(t)):
			why.Reason, why.Detail = "no-text", "has no text, so nothing can stand in for it"
		default:
			why.Reason, why.Detail = "distinct", "among the most distinct"
		}
		why.ID = s.Tests[t].ID
		reasons[i] = why
	}
	return reasons
}

func (s *Selection) dropped(index *similarity.Index, kept []bool) []schema.Dropped {
	tests := slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return kept[t] })
	ranks := make([]int, len(kept))
	if s.ranking != nil {
		for place, t := range s.ranking.Order {
			ranks[t] = place + 1
		}
	}
	dropped := make([]schema.Dropped, len(tests))
	for i, n := range index.NearestOf(tests) {
		if n.Test < 0 { // nothing is like it, and its similarity of 0 says so
			n.Test = s.Kept[0]
		}
		t := tests[i]
		dropped[i] = schema.Dropped{
			ID: s.Tests[t].ID, Nearest: s.Tests[n.Test].ID, Similarity: math.Round(s.Space.Similarity(n.Distance)*1e6) / 1e6,
			Rank: ranks[t], Excluded: s.problem.Status[t] == search.Barred,
		}
	}
	slices.SortFunc(dropped, func(a, b schema.Dropped) int {
		if a.Similarity != b.Similarity {
			return cmp.Compare(a.Similarity, b.Similarity)
		}
		return cmp.Compare(a.ID, b.ID)
	})
	return dropped
}

func (s *Selection) gaps(ctx context.Context) *schema.Gaps {
	gaps := &schema.Gaps{Duplicates: [][]string{}}
	gaps.Unlinked = s.ids(slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return len(s.Tests[t].Requirements) > 0 }))
	for _, group := range s.duplicates(ctx) {
		if len(s.scope) < len(s.Tests) {
			group = slices.DeleteFunc(slices.Clone(group), func(id string) bool {
				t, _ := s.Find(id)
				_, in := slices.BinarySearch(s.scope, int32(t))
				return !in
			})
		}
		if len(group) > 1 {
			gaps.Duplicates = append(gaps.Duplicates, group)
		}
	}
	return gaps
}

// nearDuplicate is the share of their features that two tests must have in common.
const nearDuplicate = 0.9

// duplicates remembers what findDuplicates found, unless that was cut short.
func (e *Embedded) duplicates(ctx context.Context) [][]string {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.duplicateGroups == nil {
		groups := e.findDuplicates(ctx)
		if ctx.Err() != nil {
			return nil
		}
		e.duplicateGroups = append([][]string{}, groups...)
	}
	return e.duplicateGroups
}

// findDuplicates joins each test to its nearest, if they are near-duplicates.
func (e *Embedded) findDuplicates(ctx context.Context) (groups [][]string) {
	root := make([]int32, len(e.Tests))
	for t := range root {
		root[t] = int32(t)
	}
	find := func(t int32) int32 {
		for ; root[t] != t; t = root[t] {
			root[t] = root[root[t]]
		}
		return t
	}
	columns := e.columns()
	var marks []int
	for t, n := range e.Space.Index(ctx, func(int) bool { return true }).NearestOf(root) {
		if n.Test < 0 {
			continue
		}
		for _, c := range columns[t] {
			marks = append(marks, make([]int, max(0, int(c)+1-len(marks)))...)
			marks[c] = t + 1
		}
		both := 0
		for _, c := range columns[n.Test] {
			if int(c) < len(marks) && marks[c] == t+1 {
				both++
			}
		}
		if float64(both) >= nearDuplicate*float64(len(columns[t])+len(columns[n.Test])-both) {
			root[find(int32(t))] = find(n.Test)
		}
	}
	members := make([][]string, len(root))
	for t := range root {
		r := find(int32(t))
		members[r] = append(members[r], e.Tests[t].ID)
	}
	groups = slices.DeleteFunc(members, func(ids []string) bool { return len(ids) < 2 })
	slices.SortFunc(groups, func(a, b []string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a[0], b[0])) })
	return groups
}

// AddDifferences fills in the words and steps that each dropped test has and its
// stand-in lacks. They are not stored, since they follow from the tests.
func AddDifferences(dropped []schema.Dropped, tests map[string]*suite.Test) {
	parallel.For(len(dropped), func(i int) {
		d := &dropped[i]
		test, other := tests[d.ID], tests[d.Nearest]
		d.Words = only(text.Tokens(test.Text()), text.Tokens(other.Text()))
		d.Steps = only(strings.Split(test.Steps, "\n"), strings.Split(other.Steps, "\n"))
	})
}

// only returns the distinct items of a that b lacks, whatever their case and spacing.
func only(a, b []string) (rest []string) {
	seen := map[string]bool{"": true}
	for i, item := range slices.Concat(b, a) {
		key := text.Preprocess(text.Lower, item)
		if !seen[key] && i >= len(b) {
			rest = append(rest, item)
		}
		seen[key] = true
	}
	return rest
}
