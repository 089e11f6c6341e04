package search

import (
	"cmp"
	"math"
	"slices"
)

// Arrange ranks tests by what is known of their worth, which is a logarithm, for
// their cost. order has every test that is not barred, and breaks ties. tight is as in Rank.
func Arrange(p *Problem, order []int32, worths []float64, tight bool) *Ranking {
	keys := slices.Clone(worths)
	for t, cost := range p.Cost {
		keys[t] -= math.Log(float64(cost))
	}
	order = slices.Clone(order)
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(p.Status[b], p.Status[a]), cmp.Compare(keys[b], keys[a]))
	})
	return Ranked(p, order, tight)
}

// protected returns the tests that a ranking must not drop from its floor.
func (p *Problem) protected(tight bool) bitset {
	if !tight {
		return p.setOf(nil)
	}
	return p.setOf(p.backbone())
}
