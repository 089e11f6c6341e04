package search

import (
	"slices"
)

// Rotation is a promise that no test is skipped more than so many releases running.
type Rotation struct {
	Skips int
	// Slack has, for each test, how many more releases may skip it. Those with none are pinned.
	Slack []int
	// Standing are the tests that every release will keep, by a pin.
	Standing []int32
}

// horizon is the most releases that are looked ahead.
const horizon = 24

// Ahead returns a ranking whose floor also has the tests that this release should run, so
// that later ones of the same budget can keep the promise. It never puts the floor past the limit.
//
// The load of the next h releases is what must run in them: the tests that fall due by then, and
// one for each need in each release. A schedule exists if no load is above h budgets. Ahead first
// sees to that, and then evens the loads out, which leaves room for what later releases will have to add.
func (r Rotation) Ahead(ranking *Ranking, limit int64) *Ranking {
	p := ranking.problem
	l := r.newLoads(p)
	even := min(limit, l.evenShare())
	plain := r.newLoads(p)
	for _, t := range ranking.Take(limit) {
		plain.run(t)
	}
	if plain.firstOver(even, 1) == 0 {
		return ranking
	}

	order := slices.DeleteFunc(slices.Clone(ranking.Order), func(t int32) bool { return p.Status[t] != Free })
	for _, capacity := range []int64{limit, even} {
		l.coverWithTheMostUrgent(order, capacity, limit)
		l.relieve(order, capacity, limit)
	}
	// The estimate of the cover is not exact where tests have several requirements or need others.
	for early := l.early; len(early) > 0; early = withoutTheLastFew(early) {
		pinned := p.With(func(q *Problem) {
			q.Status = slices.Clone(p.Status)
			for _, t := range early {
				q.Status[t] = Pinned
			}
		})
		if ahead := Ranked(pinned, ranking.Order, false); ahead.Fits(limit) {
			return ahead
		}
		if ahead := Cheapest(pinned, ranking.Order); ahead.Fits(limit) {
			return ahead
		}
	}
	return ranking
}

// withoutTheLastFew drops a sixteenth of some tests, and at least one, so that a long list is not tried at every length.
func withoutTheLastFew(tests []int32) []int32 {
	return tests[:len(tests)-1-len(tests)/16]
}

// runEarly moves a test into this release, if that leaves room for the cover.
func (l *loads) runEarly(t int32, limit int64) {
	if l.now.total+l.now.cost(t)+l.open-l.saves(t) <= limit {
		l.run(t)
		l.early = append(l.early, t)
	}
}

// coverWithTheMostUrgent meets needs with tests that are soon due, which costs this release nothing.
func (l *loads) coverWithTheMostUrgent(order []int32, capacity, limit int64) {
	order = slices.Clone(order)
	slices.SortStableFunc(order, func(a, b int32) int { return l.Slack[a] - l.Slack[b] })
	for _, t := range order {
		if l.now.in.has(t) || !slices.ContainsFunc(l.now.Covers[t], l.now.lacks) {
			continue
		}
		if lowered, _ := l.relief(t, capacity, 0); lowered > 0 {
			l.runEarly(t, limit)
		}
	}
}

// relieve lowers each load to its capacity, the nearest first. It starts with the tests that also lower all the later ones.
func (l *loads) relieve(order []int32, capacity, limit int64) {
	for h := l.firstOver(capacity, 1); h > 0; h = l.firstOver(capacity, h+1) {
		for _, choosy := range []bool{true, false} {
			for _, t := range order {
				if l.total[h] <= int64(h)*capacity {
					break
				}
				if l.now.in.has(t) || l.Slack[t] > h {
					continue
				}
				if lowered, ofH := l.relief(t, capacity, h); ofH && (!choosy || lowered == l.over(capacity, h)) {
					l.runEarly(t, limit)
				}
			}
		}
	}
}

// over counts the loads of some releases or more that are above their capacity.
func (l *loads) over(capacity int64, from int) (n int) {
	for h := l.firstOver(capacity, from); h > 0; h = l.firstOver(capacity, h+1) {
		n++
	}
	return n
}
