package search

import (
	"slices"
	"testing"
)

// The greedy choice takes the three tests of 8, 4 and 2 requirements, where the two rows of 7 are enough.
func TestTheCoverEscapesTheGreedyTrap(t *testing.T) {
	p := &Problem{Status: make([]Status, 5), Need: slices.Repeat([]int32{1}, 14), Covers: [][]int32{
		{0, 1, 2, 3, 7, 8, 9, 10}, {4, 5, 11, 12}, {6, 13}, {0, 1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11, 12, 13},
	}}
	if cover := p.Cover(); !slices.Equal(cover, []int32{3, 4}) {
		t.Errorf("cover %v", cover)
	}
}

func TestACoverTakesTheCheapestTestOfEachRequirement(t *testing.T) {
	p := grouped(3, 3)
	p.Cost = []int64{5, 1, 9, 7, 8, 2}
	if cover := p.Cover(); !slices.Equal(cover, []int32{1, 5}) {
		t.Errorf("cover %v", cover)
	}
}

func TestWhatATestIsWorthToACover(t *testing.T) {
	p := &Problem{Status: make([]Status, 3), Covers: [][]int32{{0, 1}, {1}, {1, 2}}, Need: []int32{1, 1, 1}, Cost: []int64{2, 1, 1}}
	c := &coverer{subset: p.pins(), weight: []float64{3, 5, 7}}
	c.add(0)
	c.add(1)
	for test, want := range []float64{1.5, 0, 7} {
		if got := c.worth(int32(test)); got != want {
			t.Errorf("test %d is worth %v, want %v", test, got, want)
		}
	}
}

func TestWhichTestTheSearchForACoverMoves(t *testing.T) {
	const step = 10
	for name, c := range map[string]struct {
		costs []int64
		moved []int
		want  int
	}{
		"the best for its cost":          {[]int64{3, 1, 2}, []int{0, 0, 0}, 1},
		"but not one that has just gone": {[]int64{3, 1, 2}, []int{0, step - 1, 0}, 2},
		"of equals the longest at rest":  {[]int64{1, 1, 1}, []int{5, 2, 4}, 1},
		"and of those the first":         {[]int64{1, 1, 1}, []int{5, 2, 2}, 1},
	} {
		p := grouped(3)
		p.Cost = c.costs
		search := &coverer{subset: p.pins(), weight: []float64{1}, moved: c.moved}
		if got := search.pick(p.all(), step, 1); got != c.want {
			t.Errorf("%s: it picks %d, want %d", name, got, c.want)
		}
	}
}

func TestTheSearchForACoverSamplesAllOfALargeRequirement(t *testing.T) {
	p := grouped(10 * sampled)
	search := &coverer{subset: p.pins(), weight: []float64{1}, moved: make([]int, len(p.Status)), rng: random(1, 0)}
	furthest := 0
	for range 10 {
		furthest = max(furthest, search.pick(p.all(), 10, 1))
	}
	if furthest < sampled {
		t.Errorf("it never looked past test %d", furthest)
	}
}
