package review

import (
	"slices"

	"github.com/winnow/winnow/internal/engine/contrast"
)

// guard decides which tests may be offered for deletion. However many of the offers are taken, each
// requirement keeps a real test, and so does each of its opposites and each end of its values.
type guard struct {
	// needs has, for each test, the numbers of the needs that it meets. left counts the tests that still meet each need.
	needs [][]int32
	left  []int
	// isKept is true of a test that another depends on, or that a finding has named as the one to keep.
	isKept  []bool
	removed []bool
}

func (r *reviewer) newGuard() *guard {
	g := &guard{needs: make([][]int32, len(r.tests)), isKept: make([]bool, len(r.tests)), removed: make([]bool, len(r.tests))}
	linked := map[string][]int32{}
	for t := range r.tests {
		for _, id := range r.tests[t].DependsOn {
			if needed, ok := r.find(id); ok {
				g.isKept[needed] = true
			}
		}
		if r.stubs[t] {
			continue
		}
		for _, id := range r.tests[t].Requirements {
			linked[id] = append(linked[id], int32(t))
		}
	}
	for _, members := range linked {
		members = slices.Compact(members)
		g.addNeed(members)
		for _, side := range contrast.Sides(r.traits, members) {
			g.addNeed(side.Tests)
		}
	}
	return g
}

// addNeed notes that one of some tests must stay.
func (g *guard) addNeed(tests []int32) {
	for _, t := range tests {
		g.needs[t] = append(g.needs[t], int32(len(g.left)))
	}
	g.left = append(g.left, len(tests))
}

// mustStay reports whether a test can no longer be offered.
func (g *guard) mustStay(test int32) bool {
	return g.isKept[test] || slices.ContainsFunc(g.needs[test], func(need int32) bool { return g.left[need] == 1 })
}

// offer takes a test away in favour of another, unless it must stay. It reports whether it did.
func (g *guard) offer(test, keep int32) bool {
	if g.mustStay(test) {
		return false
	}
	for _, need := range g.needs[test] {
		g.left[need]--
	}
	g.removed[test] = true
	g.isKept[keep] = true
	return true
}

func (g *guard) isRemoved(test int32) bool { return g.removed[test] }
