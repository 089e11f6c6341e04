package search

import (
	"math"
	"math/rand/v2"
	"slices"
)

// smallestCover is exact when no test has several requirements. Otherwise the
// problem is NP-hard, and a greedy cover is improved by a bounded local search.
// It takes no seed, so that the least budget that fits does not depend on one.
func (p *Problem) smallestCover() []int32 {
	c := &coverer{subset: p.pins(), weight: slices.Repeat([]float64{1}, len(p.Need)), rng: random(0, 0)}
	var q queue
	entangled := 0
	for _, t := range p.free {
		if gain := c.worth(t); gain > 0 {
			q = append(q, entry{key: -gain, test: t})
		}
		if len(p.Covers[t]) > 1 {
			entangled++
		}
	}
	for q.init(); len(q) > 0; {
		switch t, gain := q[0].test, c.worth(q[0].test); {
		case gain == 0:
			q.pop()
		case -gain > q[0].key:
			q.raise(-gain)
		default:
			q.pop()
			c.add(t)
			c.chosen = append(c.chosen, t)
		}
	}
	if entangled == 0 {
		return c.list()
	}
	c.in = c.improve(min(200*entangled, 50_000))
	return c.list()
}

// coverer is row-weighting local search (Gao, Yao, Weise and Li, 2015), for
// costs and needs above one. It stays just cheaper than the best cover so far,
// swaps tests to cover what is open, and makes what stays open weigh more.
type coverer struct {
	*subset
	weight []float64
	chosen []int32 // the free tests in the subset
	open   []int32 // includes every requirement that lacks tests
	moved  []int   // for each test, the step at which it last came or went
	rng    *rand.Rand
}

// sampled is the most tests compared for one move.
const sampled = 64

// worth is the weight that t would cover, or is alone in covering, for its cost.
func (c *coverer) worth(t int32) (worth float64) {
	var own int32
	if c.in.has(t) {
		own = 1
	}
	for _, r := range c.Covers[t] {
		if c.have[r]-own < c.Need[r] {
			worth += c.weight[r]
		}
	}
	return worth / float64(c.cost(t))
}

func (c *coverer) improve(steps int) bitset {
	best, bestTotal := slices.Clone(c.in), c.total
	c.moved = make([]int, len(c.Status))
	for step := 2; step < steps; step++ {
		for c.total >= bestTotal && len(c.chosen) > 0 {
			at := c.pick(c.chosen, step, -1)
			t := c.chosen[at]
			c.chosen[at] = c.chosen[len(c.chosen)-1]
			c.chosen = c.chosen[:len(c.chosen)-1]
			c.remove(t)
			c.moved[t] = step
			for _, r := range c.Covers[t] {
				if c.lacks(r) && !slices.Contains(c.open, r) {
					c.open = append(c.open, r)
				}
			}
		}
		c.open = slices.DeleteFunc(c.open, func(r int32) bool { return !c.lacks(r) })
		if len(c.open) == 0 {
			copy(best, c.in)
			if bestTotal = c.total; len(c.chosen) == 0 {
				break
			}
			continue
		}
		for _, r := range c.open {
			c.weight[r]++
		}
		tests := c.tests[c.open[c.rng.IntN(len(c.open))]]
		if at := c.pick(tests, step, 1); at >= 0 {
			c.add(tests[at])
			c.chosen, c.moved[tests[at]] = append(c.chosen, tests[at]), step
		}
	}
	return best
}

// pick returns the place in tests of the best to add (sign 1) or remove (sign -1).
// A test that has just moved is the last choice, and ties go to the longest at rest.
func (c *coverer) pick(tests []int32, step int, sign float64) int {
	best, bestScore := -1, math.Inf(-1)
	for i := range min(len(tests), sampled) {
		if len(tests) > sampled {
			i = c.rng.IntN(len(tests))
		}
		t := tests[i]
		if sign > 0 && c.in.has(t) {
			continue
		}
		score := sign * c.worth(t)
		if c.moved[t] >= step-1 {
			score = -math.MaxFloat64
		}
		if score > bestScore || score == bestScore && c.moved[t] < c.moved[tests[best]] {
			best, bestScore = i, score
		}
	}
	return best
}
