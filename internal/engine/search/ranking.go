package search

import "slices"

// Ranking orders a suite so that every budget is a prefix. Its methods leave it as it is.
type Ranking struct {
	problem *Problem
	// Order has every test that is not barred, most valuable first.
	Order []int32
	// Floor is how many tests at the start of Order the rules require.
	Floor int
	// Worths has the logarithm of what each test's loss was, whatever its cost. Only Rank gives them.
	Worths []float64
}

// Take returns the floor, then each test in order that fits within limit. Each comes after those that it requires, and with them.
func (r *Ranking) Take(limit int64) []int32 {
	c := r.problem.newClosure()
	for _, t := range r.Order[:r.Floor] {
		c.add(t)
	}
	for _, t := range r.Order[r.Floor:] {
		if c.total >= limit {
			break
		}
		c.addWithin(t, limit)
	}
	return c.tests
}

// Least is the cost of the floor, and of what that requires.
func (r *Ranking) Least() int64 { return r.problem.Total(r.problem.Closed(r.Order[:r.Floor])) }

// Fits reports whether the floor is within limit.
func (r *Ranking) Fits(limit int64) bool { return r.Least() <= limit }

// Closed returns the ranking with each test behind those that it requires.
func (r *Ranking) Closed() *Ranking {
	if r.problem.Requires == nil {
		return r
	}
	return &Ranking{problem: r.problem, Order: r.problem.Closed(r.Order), Floor: len(r.problem.Closed(r.Order[:r.Floor]))}
}

// Promoted returns the ranking with some tests moved forward, in their given order, to a place behind the floor.
// Those that are ahead of the place stay.
func (r *Ranking) Promoted(tests []int32, place int) *Ranking {
	ahead := r.problem.setOf(r.Order[:place])
	tests = slices.DeleteFunc(slices.Clone(tests), ahead.has)
	rest := slices.DeleteFunc(slices.Clone(r.Order[place:]), r.problem.setOf(tests).has)
	return &Ranking{problem: r.problem, Order: slices.Concat(r.Order[:place], tests, rest), Floor: r.Floor}
}

// Reordered returns the ranking with another order, whose floor must meet the same needs.
func (r *Ranking) Reordered(order []int32) *Ranking {
	return &Ranking{problem: r.problem, Order: order, Floor: r.Floor}
}

// Ranked ranks some tests as they are ordered. They must have the pinned ones. The floor is
// what remains once the last of them that no rule needs are gone. tight is as in Rank.
func Ranked(p *Problem, order []int32, tight bool) *Ranking {
	p.prepare()
	floor := p.pins()
	for _, t := range order {
		if p.Status[t] == Free {
			floor.add(t)
		}
	}
	protected := p.protected(tight)
	for _, t := range slices.Backward(order) {
		if !protected.has(t) && floor.spare(t) {
			floor.remove(t)
		}
	}
	return p.startingWith(floor.in, order)
}

// startingWith ranks tests as they are ordered, but with those of a floor first.
func (p *Problem) startingWith(floor bitset, order []int32) *Ranking {
	var first, rest []int32
	for _, t := range order {
		if floor.has(t) {
			first = append(first, t)
		} else {
			rest = append(rest, t)
		}
	}
	return &Ranking{problem: p, Order: append(first, rest...), Floor: len(first)}
}

// Cheapest ranks tests as they are ordered, with the cheapest floor that can be found. That counts what each test requires.
func Cheapest(p *Problem, order []int32) *Ranking {
	return p.startingWith(p.setOf(p.ClosedCover()), order)
}

func (p *Problem) setOf(tests []int32) bitset {
	set := make(bitset, (len(p.Status)+63)/64)
	for _, t := range tests {
		if !set.has(t) {
			set.flip(t)
		}
	}
	return set
}
