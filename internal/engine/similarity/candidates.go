package similarity

import (
	"cmp"
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// Past ExactLimit, neighbours come from candidates. The tests are sorted in
// several orders by locality-sensitive keys, so that similar ones tend to be
// adjacent. A test's candidates are the members within reach of it in any order.
// Those whose sketches are closest to its own are measured. The orders are linked
// lists, so they close up as tests are removed and no test runs out of candidates.
const (
	orderCount = 8
	// The first groupedOrders sort by group before key.
	groupedOrders = 2
	reach         = 2
	// measured is the fewest candidates that are measured, however few are asked for.
	measured = 3
)

type orders struct {
	sketches [][orderCount]uint64
	sorted   [orderCount][]int32
}

func (s *Space) buildOrders() *orders {
	sketches := make([]sketch, s.n)
	if m, ok := s.metric.(sketcher); ok {
		m.sketch(sketches)
	}
	o := &orders{sketches: make([][orderCount]uint64, s.n)}
	for i := range sketches {
		o.sketches[i] = sketches[i].bits
	}
	parallel.Workers(orderCount, func() func(int) {
		entries := make([]orderEntry, s.n)
		return func(order int) { o.sorted[order] = s.sortOrder(order, sketches, entries) }
	})
	return o
}

// orderEntry has a test's key in one order, and in the next, which breaks ties.
type orderEntry struct {
	key, next uint64
	test      int32
}

func compareEntries(a, b orderEntry) int {
	switch {
	case a.key != b.key:
		return cmp.Compare(a.key, b.key)
	case a.next != b.next:
		return cmp.Compare(a.next, b.next)
	}
	return int(a.test - b.test)
}

// sortOrder deals the tests into buckets, by their group or the start of their key, and then sorts each bucket.
func (s *Space) sortOrder(order int, sketches []sketch, entries []orderEntry) []int32 {
	buckets := s.groups
	if order >= groupedOrders || s.groups == nil {
		buckets = make([]int32, s.n)
		for t := range buckets {
			buckets[t] = int32(sketches[t].keys[order] >> 48)
		}
	}
	places := make([]int32, slices.Max(buckets)+2)
	for _, bucket := range buckets {
		places[bucket+1]++
	}
	for bucket := range places[1:] {
		places[bucket+1] += places[bucket]
	}
	for t, bucket := range buckets {
		keys := &sketches[t].keys
		entries[places[bucket]] = orderEntry{keys[order], keys[(order+1)%orderCount], int32(t)}
		places[bucket]++
	}
	var start int32
	for _, end := range places {
		slices.SortFunc(entries[start:end], compareEntries)
		start = end
	}
	sorted := make([]int32, s.n)
	for at := range entries {
		sorted[at] = entries[at].test
	}
	return sorted
}

// links are a test's nearest members before (0) and after (1) it in each order.
type links [orderCount][2]int32

func (o *orders) link(member []bool) []links {
	all := make([]links, len(member))
	for order, sorted := range o.sorted {
		before := int32(none)
		waiting := 0 // the first place whose next member is not yet known
		for at, t := range sorted {
			all[t][order] = [2]int32{before, none}
			if !member[t] {
				continue
			}
			for _, earlier := range sorted[waiting:at] {
				all[earlier][order][1] = t
			}
			before = t
			waiting = at
		}
	}
	return all
}

func unlink(all []links, i int32) {
	for order, around := range all[i] {
		for side, j := range around {
			if j != none {
				all[j][order][1-side] = around[1-side]
			}
		}
	}
}

// candidates returns the members worth measuring from i, by the bits in which their sketches differ.
// Each step has a loop of its own with few branches, so that its cache misses overlap.
func (f *Finder) candidates(i int32) []Neighbour {
	if f.shortlists != nil && f.k <= measured {
		return f.shortlisted(i)
	}
	sketches := f.space.orders().sketches
	reached := f.within(i, max(reach, f.k/orderCount))
	for k, c := range reached {
		reached[k].Distance = float32(differing(&sketches[i], &sketches[c.Test]))
	}
	want := max(f.k, measured)
	worst := far
	for _, c := range reached {
		if c.Distance > worst || !f.member[c.Test] {
			continue
		}
		f.open = keepLeast(f.open, c, want)
		if len(f.open) == want {
			worst = f.open[want-1].Distance
		}
	}
	return f.open
}

func (f *Finder) shortlisted(i int32) []Neighbour {
	for _, candidate := range f.shortlists[i] {
		if candidate != noCandidate {
			f.open = append(f.open, Neighbour{int32(uint32(candidate)), float32(candidate >> 32)})
		}
	}
	return f.open
}

// within returns the tests that lie up to some steps from i in any order, with repeats.
func (f *Finder) within(i int32, steps int) []Neighbour {
	all := f.links()
	reached := f.reached[:0]
	front := all[i]
	for step := range steps {
		for order := range front {
			for side, j := range &front[order] {
				if j == none {
					continue
				}
				reached = append(reached, Neighbour{Test: j})
				if step+1 < steps {
					front[order][side] = all[j][order][side]
				}
			}
		}
	}
	f.reached = reached
	return reached
}
