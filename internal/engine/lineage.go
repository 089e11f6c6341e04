package engine

import (
	"cmp"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// arrange returns copies of tests in order of id, and for each the place of an equal one in e, or -1.
func (e *Embedded) arrange(tests []suite.Test) (sorted []suite.Test, origins []int32) {
	// Those whose ids e has are in order there already.
	successors := make([]*suite.Test, len(e.Tests))
	var arrivals []*suite.Test
	places := e.places()
	for i := range tests {
		if place, ok := places[tests[i].ID]; ok {
			successors[place] = &tests[i]
		} else {
			arrivals = append(arrivals, &tests[i])
		}
	}
	slices.SortFunc(arrivals, func(a, b *suite.Test) int { return cmp.Compare(a.ID, b.ID) })

	sorted = make([]suite.Test, 0, len(tests))
	origins = make([]int32, 0, len(tests))
	add := func(t *suite.Test, place int) {
		sorted = append(sorted, withSortedLinks(t))
		if place >= 0 && !sorted[len(sorted)-1].Equal(&e.Tests[place]) {
			place = -1
		}
		origins = append(origins, int32(place))
	}
	for place, t := range successors {
		if t == nil {
			continue
		}
		for ; len(arrivals) > 0 && arrivals[0].ID < t.ID; arrivals = arrivals[1:] {
			add(arrivals[0], -1)
		}
		add(t, place)
	}
	for _, t := range arrivals {
		add(t, -1)
	}
	return sorted, origins
}

func (e *Embedded) places() map[string]int32 {
	places := make(map[string]int32, len(e.Tests))
	for place := range e.Tests {
		places[e.Tests[place].ID] = int32(place)
	}
	return places
}

func withSortedLinks(t *suite.Test) suite.Test {
	sorted := *t
	if len(t.Requirements) > 1 {
		sorted.Requirements = slices.Compact(slices.Sorted(slices.Values(t.Requirements)))
	}
	return sorted
}

// Holds reports whether e is what Next would make of a plan and tests, but for the history of its model. e may be nil.
func (e *Embedded) Holds(plan *Plan, tests []suite.Test) bool {
	if !e.Serves(plan) || len(tests) != len(e.Tests) {
		return false
	}
	for i := range slices.Backward(tests) { // the service has the latest edits last
		place, ok := e.Find(tests[i].ID)
		sorted := withSortedLinks(&tests[i])
		if !ok || !sorted.Equal(&e.Tests[place]) {
			return false
		}
	}
	return true
}

// Serves reports whether e was made under the same model and measure as a plan has. e may be nil.
func (e *Embedded) Serves(plan *Plan) bool { return e != nil && e.key == plan.spaceKey(len(e.Tests)) }

// inherited is a value that was made of this suite or an earlier one. origins has the place there of each test, or -1.
type inherited[T any] struct {
	value   T
	origins []int32
}

// handedOn returns the value for a later suite, whose tests have some origins in this one.
func (i inherited[T]) handedOn(origins []int32) inherited[T] {
	if i.origins == nil {
		return i
	}
	further := slices.Clone(origins)
	for t, origin := range origins {
		if origin >= 0 {
			further[t] = i.origins[origin]
		}
	}
	return inherited[T]{i.value, further}
}

// ownPlaces are the origins of a suite in itself.
func ownPlaces(n int) []int32 {
	places := make([]int32, n)
	for t := range places {
		places[t] = int32(t)
	}
	return places
}
