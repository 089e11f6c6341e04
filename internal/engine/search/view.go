package search

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/support/parallel"
)

// standIns is how many neighbours each query keeps, to spare the next.
const standIns = 3

// view has the tests that best stand in for each, by one way of comparing them.
type view struct {
	// scale is what its distances are multiplied by.
	scale     float64
	remaining bitset
	index     *similarity.Index
	finder    *similarity.Finder
	nearest   [][standIns]similarity.Neighbour // Test is -1 past the last
}

func newView(ctx context.Context, space *similarity.Space, remaining bitset) *view {
	index := space.Index(ctx, func(t int) bool { return remaining.has(int32(t)) })
	return &view{
		scale:     1,
		remaining: remaining,
		index:     index,
		finder:    index.StandIns(),
		nearest:   make([][standIns]similarity.Neighbour, space.Len()),
	}
}

func (v *view) findAll(q queue) {
	parallel.Workers(len(q), func() func(int) {
		finder := v.index.StandIns()
		return func(i int) { v.find(finder, q[i].test) }
	})
}

func (v *view) find(finder *similarity.Finder, t int32) {
	found := copy(v.nearest[t][:], finder.Nearest(t, standIns))
	for k := found; k < standIns; k++ {
		v.nearest[t][k].Test = -1
	}
}

// refresh moves on to the next stand-in of t's list that remains, or else to the last of them.
func (v *view) refresh(t int32) {
	list := &v.nearest[t]
	for _, next := range list[1:] {
		if !v.isOutdated(t) || next.Test < 0 {
			return
		}
		list[0] = next
	}
}

// isOutdated reports whether t's first stand-in is gone.
func (v *view) isOutdated(t int32) bool {
	first := v.nearest[t][0].Test
	return first >= 0 && !v.remaining.has(first)
}

// usualRatio returns the median, over some tests, of the distance to a stand-in by one view over that by another.
func usualRatio(over, under *view, tests queue) float64 {
	const same = 1e-6
	var ratios []float64
	for _, e := range tests {
		a := over.nearest[e.test][0]
		b := under.nearest[e.test][0]
		if a.Test >= 0 && b.Test >= 0 && a.Distance > same && b.Distance > same {
			ratios = append(ratios, float64(a.Distance/b.Distance))
		}
	}
	if len(ratios) == 0 {
		return 1
	}
	slices.Sort(ratios)
	return ratios[len(ratios)/2]
}
