package search

import (
	"math"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/testbed"
)

// viewOf has tests at some places on a line, each with its stand-ins.
func viewOf(t *testing.T, places ...float32) (*view, queue) {
	p := grouped(len(places))
	v := newView(t.Context(), similarity.OfTests(onALine(places...), settings.Euclidean), p.setOf(p.all()))
	var q queue
	for _, test := range p.all() {
		q = append(q, entry{test: test})
	}
	v.findAll(q)
	return v, q
}

func TestATestMovesOnToItsNextStandIn(t *testing.T) {
	v, _ := viewOf(t, 0, 0.1, 0.3)
	v.remaining.flip(0)
	if !v.isOutdated(1) {
		t.Fatal("the first test is gone, and still stands in")
	}
	if v.refresh(1); v.nearest[1][0].Test != 2 {
		t.Errorf("its stand-in is %+v", v.nearest[1][0])
	}
	v.remaining.flip(2)
	if v.refresh(1); v.nearest[1][0].Test != 2 {
		t.Errorf("with none left, its bound is %+v", v.nearest[1][0])
	}
}

func TestTheUsualRatioOfTwoViews(t *testing.T) {
	at := func(distances ...float32) *view {
		v := &view{}
		for _, distance := range distances {
			v.nearest = append(v.nearest, [standIns]similarity.Neighbour{{Distance: distance}})
		}
		return v
	}
	_, tests := viewOf(t, 0, 1, 2, 3, 4)
	if got := usualRatio(at(2, 6, 20, 0, 5), at(2, 2, 2, 2, 0), tests); got != 3 {
		t.Errorf("it is %v, and not the median of the tests that are no copies", got)
	}
	if got := usualRatio(at(0, 0, 0, 0, 0), at(1, 1, 1, 1, 1), tests); got != 1 {
		t.Errorf("among copies it is %v", got)
	}
}

func TestARankingHasThePinsFirstAndWorthsThatIgnoreCosts(t *testing.T) {
	rank := func(cost int64) *Ranking {
		p := grouped(2, 2)
		p.Status[1] = Pinned
		p.Cost = slices.Repeat([]int64{cost}, 4)
		p.Space = similarity.OfTests(onALine(0, 0.01, 0.5, 0.9), settings.Euclidean)
		ranking, err := Rank(t.Context(), p, Text{Features: NewFeatures(make([][]uint32, 4), make([]int32, 4))}, DefaultTuning, 1, false)
		testbed.Must(t, err)
		return ranking
	}
	quick, slow := rank(1), rank(100)
	if quick.Order[0] != 1 || quick.Floor != 2 {
		t.Errorf("the order is %v, with a floor of %d", quick.Order, quick.Floor)
	}
	if math.IsNaN(quick.Worths[0]) || math.Abs(quick.Worths[0]-slow.Worths[0]) > 1e-9 {
		t.Errorf("a quick test is worth %v, and a slow one %v", quick.Worths[0], slow.Worths[0])
	}
}

func TestAClosedRankingHasEachTestBehindWhatItRequires(t *testing.T) {
	p := grouped(3)
	p.Requires = [][]int32{{2}, nil, nil}
	if closed := Ranked(p, p.all(), false).Closed(); !slices.Equal(closed.Order, []int32{2, 0, 1}) || closed.Floor != 2 {
		t.Errorf("the order is %v, with a floor of %d", closed.Order, closed.Floor)
	}
}
