package review

import (
	"cmp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/suite/priority"
	"github.com/winnow/winnow/schema"
)

// duplicates finds the tests with the same steps, whose titles do not tell them apart.
func (r *reviewer) duplicates() (found []finding) {
	for _, sameSteps := range groupBy(r.remaining(), func(t int32) uint64 { return r.readings[t].steps.exact }) {
		sets := groupBy(sameSteps, func(t int32) uint64 { return r.readings[t].title.exact })
		if r.areReworded(sets) {
			sets = [][]int32{sameSteps}
		}
		for _, set := range sets {
			if f, ok := r.keepOneOf(set); ok {
				found = append(found, f)
			}
		}
	}
	return found
}

// areReworded reports whether some tests with the same steps, parted by their titles, are one test that was written again under another name.
func (r *reviewer) areReworded(sets [][]int32) bool {
	// Steps that more titles share are a routine, and each title says what it is applied to.
	const mostTitles = 2
	if len(sets) != mostTitles || !r.readings[sets[0][0]].isSubstantial() {
		return false
	}
	a, b := sets[0][0], sets[1][0]
	// Under another title, a space or a capital may be the very thing that is tried.
	differs := func(t int32) bool {
		return r.subject(t) != r.subject(a) || !slices.Equal(strings.Fields(r.tests[t].Steps), strings.Fields(r.tests[a].Steps))
	}
	return !slices.ContainsFunc(slices.Concat(sets...), differs) &&
		!contrast.Opposed(&r.traits[a], &r.traits[b]) &&
		!r.titleHasOwnValue(a, b) && !r.titleHasOwnValue(b, a) &&
		!differInADetail(r.tests[a].Title, r.tests[b].Title)
}

// differInADetail reports whether two titles have so much in common that what they do not share is meant, as in "Login on Chrome" and "Login on Firefox".
func differInADetail(a, b string) bool {
	isSign := func(p piece) bool { return p.kind == sign }
	ours := slices.DeleteFunc(titlePieces(a), isSign)
	theirs := slices.DeleteFunc(titlePieces(b), isSign)
	shared := 0
	for _, p := range ours {
		if slices.Contains(theirs, p) {
			shared++
		}
	}
	return shared > 0 && 2*shared >= min(len(ours), len(theirs)) && !slices.Equal(ours, theirs)
}

// titleHasOwnValue reports whether a test's title names a value that another test has nowhere.
func (r *reviewer) titleHasOwnValue(test, other int32) bool {
	var theirs []piece
	for _, p := range titlePieces(r.tests[test].Title) {
		if p.kind != value {
			continue
		}
		if theirs == nil {
			theirs = piecesOf(r.tests[other].Text())
		}
		if !slices.Contains(theirs, p) {
			return true
		}
	}
	return false
}

// keepOneOf offers all but the best of some equal tests. Those that must stay are left out of the finding.
func (r *reviewer) keepOneOf(equals []int32) (f finding, ok bool) {
	if len(equals) < 2 {
		return f, false
	}
	keep := slices.MinFunc(equals, r.byMerit)
	f = finding{kind: schema.FindingDuplicate, tests: []int32{keep}}
	for _, t := range equals {
		if t != keep && r.guard.offer(t, keep) {
			f.tests = append(f.tests, t)
			f.removable = append(f.removable, t)
		}
	}
	return f, len(f.removable) > 0
}

// byMerit orders equal tests, first the one that is most worth keeping. Of two ids the shorter is mostly the older, as TC-9 is to TC-10.
func (r *reviewer) byMerit(a, b int32) int {
	ours, theirs := &r.tests[a], &r.tests[b]
	return cmp.Or(
		trueFirst(r.guard.mustStay(a), r.guard.mustStay(b)),
		cmp.Compare(r.level(b), r.level(a)),
		cmp.Compare(len(theirs.Requirements), len(ours.Requirements)),
		trueFirst(r.hasRun[a], r.hasRun[b]),
		trueFirst(!copyMark.MatchString(ours.Title), !copyMark.MatchString(theirs.Title)),
		cmp.Compare(len(ours.ID), len(theirs.ID)),
		cmp.Compare(a, b),
	)
}

func (r *reviewer) level(test int32) priority.Level {
	level, _ := r.scale.Of(r.tests[test].Priority) // an unknown priority is a usual one
	return level
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
