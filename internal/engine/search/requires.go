package search

import "slices"

// closure is a list of tests in which each comes after those that it requires.
type closure struct {
	*Problem
	tests []int32
	in    bitset
	total int64
}

func (p *Problem) newClosure() *closure { return &closure{Problem: p, in: p.setOf(nil)} }

func (c *closure) add(t int32) { c.addWithin(t, -1) }

// addWithin adds a test and what it requires, or none of them if that would pass a limit which is not negative.
func (c *closure) addWithin(t int32, limit int64) {
	had := len(c.tests)
	if c.visit(t, limit) {
		return
	}
	for _, added := range c.tests[had:] {
		c.in.flip(added)
		c.total -= c.cost(added)
	}
	c.tests = c.tests[:had]
}

// visit reports whether the test is in the closure now.
func (c *closure) visit(t int32, limit int64) bool {
	if c.in.has(t) {
		return true
	}
	fits := func() bool { return limit < 0 || c.total+c.cost(t) <= limit }
	if c.Requires != nil && fits() {
		for _, required := range c.Requires[t] {
			if !c.visit(required, limit) {
				return false
			}
		}
	}
	if !fits() {
		return false
	}
	c.in.flip(t)
	c.tests = append(c.tests, t)
	c.total += c.cost(t)
	return true
}

// Closed returns some tests in their order, each after those that it requires.
func (p *Problem) Closed(tests []int32) []int32 {
	if p.Requires == nil {
		return tests
	}
	c := p.newClosure()
	for _, t := range tests {
		c.add(t)
	}
	return c.tests
}

// ClosedCover is Cover with what its tests require. It tries a cover in which each test
// also costs what it brings with it, and takes that if it is cheaper.
func (p *Problem) ClosedCover() []int32 {
	plain := p.Closed(p.Cover())
	if p.Requires == nil {
		return plain
	}
	costs := make([]int64, len(p.Status))
	for _, t := range p.Closed(p.all()) {
		for _, required := range p.Requires[t] {
			costs[t] = max(costs[t], costs[required])
		}
		costs[t] += p.cost(t)
	}
	wary := p.trimmed(p.Closed(p.With(func(q *Problem) { q.Cost = costs }).Cover()))
	plain = p.trimmed(plain)
	if p.Total(wary) < p.Total(plain) {
		return wary
	}
	return plain
}

func (p *Problem) all() []int32 {
	all := make([]int32, len(p.Status))
	for t := range all {
		all[t] = int32(t)
	}
	return all
}

// trimmed drops from a closed list the tests that the required ones have made spare.
func (p *Problem) trimmed(tests []int32) []int32 {
	kept := p.pins()
	for _, t := range tests {
		if p.Status[t] == Free {
			kept.add(t)
		}
	}
	required := map[int32]bool{}
	for _, t := range slices.Backward(tests) {
		if !required[t] && kept.spare(t) {
			kept.remove(t)
			continue
		}
		for _, other := range p.Requires[t] {
			required[other] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(tests), func(t int32) bool { return !kept.in.has(t) })
}
