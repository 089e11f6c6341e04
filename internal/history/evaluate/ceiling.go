package evaluate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// ceiling returns the most faults that size tests covering every requirement were
// found to detect, and a bound that no such selection can pass. When the two are
// equal, that is the proven optimum. size is at least that of the smallest cover.
func (c *Corpus) ceiling(size int) (found, bound int) {
	w := newWalk(c, size)
	if found = w.best(0, c.faults); found == c.faults {
		return found, found
	}
	bound = c.upperBound(size, found)
	return w.best(4000, bound), bound
}

// walk is a local search that swaps tests, and makes the faults that stay undetected weigh more.
type walk struct {
	*Corpus
	kept            []int32
	in              []bool
	hits, have      []int // of each fault and requirement, among the kept
	weight          []float64
	finders         [][]int32
	detected, found int
}

func newWalk(c *Corpus, size int) *walk {
	w := &walk{
		Corpus: c, in: make([]bool, len(c.Tests)), hits: make([]int, c.faults), have: make([]int, len(c.needs)),
		weight: slices.Repeat([]float64{1}, c.faults), finders: make([][]int32, c.faults),
	}
	all := c.all()
	for _, t := range all {
		for _, f := range c.detects[t] {
			w.finders[f] = append(w.finders[f], t)
		}
	}
	for _, t := range c.problem(nil).Cover() {
		w.toggle(t)
	}
	for len(w.kept) < size && w.detected < c.faults {
		w.toggle(w.bestToAdd(all))
	}
	return w
}

func (w *walk) toggle(t int32) {
	sign := 1
	if w.in[t] = !w.in[t]; w.in[t] {
		w.kept = append(w.kept, t)
	} else {
		sign, w.kept = -1, slices.DeleteFunc(w.kept, func(k int32) bool { return k == t })
	}
	for _, r := range w.covers[t] {
		w.have[r] += sign
	}
	for _, f := range w.detects[t] {
		w.detected += min(1, w.hits[f]+sign) - min(1, w.hits[f])
		w.hits[f] += sign
	}
}

// worth is the weight of t's faults that exactly so many kept tests detect.
func (w *walk) worth(t int32, hits int) (worth float64) {
	for _, f := range w.detects[t] {
		if w.hits[f] == hits {
			worth += w.weight[f]
		}
	}
	return worth
}

func (w *walk) bestToAdd(tests []int32) int32 {
	return slices.MaxFunc(tests, func(a, b int32) int { return cmp.Compare(w.worth(a, 0), w.worth(b, 0)) })
}

// best goes on for some steps, or until it detects goal faults, and returns the most so far.
func (w *walk) best(steps, goal int) int {
	rng := rand.New(rand.NewPCG(1, 1))
	for w.found = max(w.found, w.detected); steps > 0 && w.found < goal; steps-- {
		var open []int
		for f, hits := range w.hits {
			if hits == 0 {
				open = append(open, f)
				w.weight[f] += 0.02
			}
		}
		finders := w.finders[open[rng.IntN(len(open))]]
		added := w.bestToAdd(finders)
		if rng.IntN(4) == 0 {
			added = finders[rng.IntN(len(finders))]
		}
		w.toggle(added)
		removed, least := added, math.Inf(1)
		for _, t := range w.kept[:len(w.kept)-1] {
			if loss := w.worth(t, 1); loss < least && !slices.ContainsFunc(w.covers[t], func(r int32) bool { return w.have[r] == 1 }) {
				removed, least = t, loss
			}
		}
		w.toggle(removed)
		w.found = max(w.found, w.detected)
	}
	return w.found
}

// upperBound is a Lagrangian relaxation, minimized by subgradient steps. With a
// price from 0 to 1 on each fault, no selection detects more than the sum of
// (1 − price) plus the most that any selection's tests are worth at those prices.
// That most is easy to find if only requirements that share no test are enforced.
func (c *Corpus) upperBound(size, found int) int {
	group, groups := c.disjointRequirements()
	price, tests := slices.Repeat([]float64{0.5}, c.faults), c.all()
	worth, bound := make([]float64, len(tests)), float64(c.faults)
	for step, pace := 0, 2.0; step < 1500 && bound >= float64(found+1); step, pace = step+1, pace*0.996 {
		c.fillWorths(worth, price)
		slices.SortFunc(tests, func(a, b int32) int { return cmp.Compare(worth[b], worth[a]) })
		value, slope := 0.0, slices.Repeat([]float64{-1}, c.faults)
		served, free := make([]bool, len(c.needs)), size-groups
		for _, t := range tests {
			if g := group[t]; g >= 0 && !served[g] {
				served[g] = true
			} else if free--; free < 0 {
				continue
			}
			value += worth[t]
			for _, f := range c.detects[t] {
				slope[f]++
			}
		}
		squares := 1e-9
		for f, p := range price {
			if value += 1 - p; p == 0 && slope[f] > 0 || p == 1 && slope[f] < 0 {
				slope[f] = 0
			}
			squares += slope[f] * slope[f]
		}
		bound = min(bound, value+1e-6)
		for f := range price {
			price[f] = min(1, max(0, price[f]-pace*(value-float64(found))/squares*slope[f]))
		}
	}
	return int(bound)
}

// fillWorths gives each test the sum of the prices of the faults that it detects.
func (c *Corpus) fillWorths(worth, price []float64) {
	for t, faults := range c.detects {
		worth[t] = 0
		for _, f := range faults {
			worth[t] += price[f]
		}
	}
}

// disjointRequirements picks requirements that share no test. It returns each test's, or -1, and their number.
func (c *Corpus) disjointRequirements() (group []int32, n int) {
	members := make([][]int, len(c.needs))
	for t, requirements := range c.covers {
		for _, r := range requirements {
			members[r] = append(members[r], t)
		}
	}
	group = slices.Repeat([]int32{-1}, len(c.Tests))
	for r, tests := range members {
		if !slices.ContainsFunc(tests, func(t int) bool { return group[t] >= 0 }) {
			for _, t := range tests {
				group[t] = int32(r)
			}
			n++
		}
	}
	return group, n
}
