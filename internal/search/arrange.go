package search

import (
	"cmp"
	"math"
	"slices"
)

// Arrange ranks tests by what is known of their worth, which is a logarithm, for
// their cost. order has every test that is not barred, and breaks ties. The floor is
// what remains once the least worthy tests that no rule needs are gone. tight is as in Rank.
func Arrange(p *Problem, order []int32, worths []float64, tight bool) *Ranking {
	p.prepare()
	keys := slices.Clone(worths)
	for t, cost := range p.Cost {
		keys[t] -= math.Log(float64(cost))
	}
	order = slices.Clone(order)
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(p.Status[b], p.Status[a]), cmp.Compare(keys[b], keys[a]))
	})

	floor := p.pins()
	for _, t := range p.free {
		floor.add(t)
	}
	protected := p.protected(tight)
	for _, t := range slices.Backward(order) {
		if !protected.has(t) && floor.spare(t) {
			floor.remove(t)
		}
	}
	var first, rest []int32
	for _, t := range order {
		if floor.in.has(t) {
			first = append(first, t)
		} else {
			rest = append(rest, t)
		}
	}
	return &Ranking{problem: p, Order: append(first, rest...), Floor: len(first)}
}

// protected returns the tests that a ranking must not drop from its floor.
func (p *Problem) protected(tight bool) bitset {
	protected := make(bitset, (len(p.Status)+63)/64)
	if tight {
		for _, t := range p.backbone() {
			protected.flip(t)
		}
	}
	return protected
}
