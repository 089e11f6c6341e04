package search

import (
	"cmp"
	"math"
	"slices"
)

// loads has what later releases must run, given what this one does.
type loads struct {
	Rotation
	now   *subset
	reach int
	// groups has a group for each requirement, and a last for the tests with none. A test is in the group of its smallest requirement.
	groups  []group
	groupOf []int32
	// total is the load of all groups over the next h releases, by h.
	total []int64
	// open is what this release's cover is expected to cost, beyond now.
	open  int64
	early []int32
}

type group struct {
	// each is what its need costs in each release, of which cheapest is one test's part.
	each, cheapest int64
	// due is the cost of its tests that are not run now, by their slack.
	due []int64
}

// load fills in the group's for each number of releases.
func (g *group) load(into []int64) {
	var due int64
	for h := 1; h < len(into); h++ {
		due += g.due[h]
		into[h] = max(into[h-1]+g.each, due)
	}
}

func (r Rotation) newLoads(p *Problem) *loads {
	p.prepare()
	reach := min(r.Skips, horizon)
	l := &loads{
		Rotation: r,
		now:      p.pins(),
		reach:    reach,
		groups:   make([]group, len(p.Need)+1),
		groupOf:  make([]int32, len(p.Status)),
		total:    make([]int64, reach+1),
	}
	for n := range l.groups {
		l.groups[n].due = make([]int64, reach+1)
	}
	for t, status := range p.Status {
		l.place(int32(t), status)
	}
	always := slices.Clone(p.Need)
	for _, t := range r.Standing {
		for _, n := range p.Covers[t] {
			always[n]--
		}
		for h := range l.total {
			l.total[h] += int64(h) * p.cost(t)
		}
	}
	for n := range l.groups {
		g := &l.groups[n]
		if n < len(p.Need) {
			g.each = int64(max(0, always[n])) * g.cheapest
			l.open += int64(max(0, p.Need[n]-l.now.have[n])) * g.cheapest
		}
		l.count(g, 1)
	}
	return l
}

func (l *loads) place(t int32, status Status) {
	p := l.now.Problem
	if status == Barred {
		return
	}
	l.groupOf[t] = int32(len(p.Need))
	if len(p.Covers[t]) > 0 {
		l.groupOf[t] = slices.MinFunc(p.Covers[t], func(a, b int32) int { return len(p.tests[a]) - len(p.tests[b]) })
	}
	g := &l.groups[l.groupOf[t]]
	g.cheapest = min(cmp.Or(g.cheapest, p.cost(t)), p.cost(t))
	if status == Free && l.Slack[t] <= l.reach {
		g.due[l.Slack[t]] += p.cost(t)
	}
}

// count adds a group's load to the total, or takes it away.
func (l *loads) count(g *group, sign int64) {
	var load [horizon + 1]int64
	g.load(load[:l.reach+1])
	for h := range l.total {
		l.total[h] += sign * load[h]
	}
}

// evenShare is what each release must run if all run the same.
func (l *loads) evenShare() int64 {
	p := l.now.Problem
	cycle := int64(l.Skips + 1)
	sums := make([]int64, len(l.groups))
	standing := p.setOf(l.Standing)
	for t, status := range p.Status {
		if status != Barred && !standing.has(int32(t)) {
			sums[l.groupOf[t]] += p.cost(int32(t))
		}
	}
	var share float64
	for n, g := range l.groups {
		share += max(float64(g.each), float64(sums[n])/float64(cycle))
	}
	return p.Total(l.Standing) + int64(math.Ceil(share))
}

// firstOver returns the least number of releases, from some on, whose load is above their capacity. It is 0 if there is none.
func (l *loads) firstOver(capacity int64, from int) int {
	for h := from; h <= l.reach; h++ {
		if l.total[h] > int64(h)*capacity {
			return h
		}
	}
	return 0
}

// run moves a test into this release.
func (l *loads) run(t int32) {
	if l.now.in.has(t) {
		return
	}
	l.open -= l.saves(t)
	l.now.add(t)
	l.shift(t, -1)
}

// shift changes whether a test is due.
func (l *loads) shift(t int32, sign int64) {
	if l.Slack[t] > l.reach {
		return
	}
	g := &l.groups[l.groupOf[t]]
	l.count(g, -1)
	g.due[l.Slack[t]] += sign * l.now.cost(t)
	l.count(g, 1)
}

// saves is how much less the cover costs once a test is run.
func (l *loads) saves(t int32) (saved int64) {
	for _, n := range l.now.Covers[t] {
		if l.now.lacks(n) {
			saved += l.groups[n].cheapest
		}
	}
	return saved
}

// relief counts the loads above their capacity that running a test would lower, and says whether that of h releases is one.
func (l *loads) relief(t int32, capacity int64, h int) (lowered int, ofH bool) {
	var before [horizon + 1]int64
	copy(before[:], l.total)
	l.shift(t, -1)
	for k := 1; k <= l.reach; k++ {
		if before[k] > int64(k)*capacity && l.total[k] < before[k] {
			lowered++
			ofH = ofH || k == h
		}
	}
	l.shift(t, 1)
	return lowered, ofH
}
