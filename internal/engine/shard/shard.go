// Package shard parts a selection among testers, so that each has as much to do and seldom changes area.
package shard

import (
	"cmp"
	"slices"
)

// Item is a test. Items are numbered by their places, the most valuable first.
type Item struct {
	// Cost is above 0.
	Cost int64
	// Area and Topic are where it belongs, and where within that.
	Area, Topic string
	// Requires has items that come before it.
	Requires []int
}

// unit is items that must stay together.
type unit struct {
	items []int
	cost  int64
	area  string
}

type pile struct {
	units []*unit
	cost  int64
}

func (p *pile) add(u *unit) {
	p.units = append(p.units, u)
	p.cost += u.cost
}

func (p *pile) take(at int) *unit {
	u := p.units[at]
	p.units = slices.Delete(p.units, at, at+1)
	p.cost -= u.cost
	return u
}

func byCost(a, b *pile) int { return cmp.Compare(a.cost, b.cost) }

// Split returns up to n lists of items, each in the order to run. The most valuable item is in the first.
func Split(items []Item, n int) [][]int {
	units := unitsOf(items)
	piles := make([]*pile, min(n, len(units)))
	var total int64
	for i := range piles {
		piles[i] = &pile{}
	}
	for _, u := range units {
		total += u.cost
	}
	mean := total / int64(len(piles))
	deal(areasOf(units), piles, mean)
	balance(piles, mean)

	var shards [][]int
	for _, p := range piles {
		if len(p.units) > 0 {
			shards = append(shards, inOrder(items, p))
		}
	}
	slices.SortFunc(shards, func(a, b []int) int { return slices.Min(a) - slices.Min(b) })
	return shards
}

// Cost returns that of some items.
func Cost(items []Item, places []int) (cost int64) {
	for _, place := range places {
		cost += items[place].Cost
	}
	return cost
}

func unitsOf(items []Item) (units []*unit) {
	first := make([]int, len(items))
	find := func(i int) int {
		for first[i] != i {
			first[i] = first[first[i]]
			i = first[i]
		}
		return i
	}
	for i, item := range items {
		first[i] = i
		for _, required := range item.Requires {
			a, b := find(i), find(required)
			first[max(a, b)] = min(a, b)
		}
	}
	of := make([]*unit, len(items))
	for i, item := range items {
		if find(i) == i {
			of[i] = &unit{area: item.Area}
			units = append(units, of[i])
		}
		u := of[find(i)]
		u.items = append(u.items, i)
		u.cost += item.Cost
	}
	return units
}

// areasOf returns a pile for each, the largest first.
func areasOf(units []*unit) (areas []*pile) {
	named := map[string]*pile{}
	for _, u := range units {
		if named[u.area] == nil {
			named[u.area] = &pile{}
			areas = append(areas, named[u.area])
		}
		named[u.area].add(u)
	}
	slices.SortStableFunc(areas, func(a, b *pile) int { return byCost(b, a) })
	return areas
}

// deal gives each area to the lightest pile, and goes on to the next lightest only when that is full.
func deal(areas, piles []*pile, mean int64) {
	for _, area := range areas {
		slices.SortStableFunc(area.units, func(a, b *unit) int { return cmp.Compare(b.cost, a.cost) })
		to := slices.MinFunc(piles, byCost)
		for _, u := range area.units {
			if to.cost+u.cost > mean {
				to = slices.MinFunc(piles, byCost)
			}
			to.add(u)
		}
	}
}

// balance moves and swaps units between the piles furthest from the mean and the others, until all are near it.
func balance(piles []*pile, mean int64) {
	const mostSteps = 2000
	near := mean / 50
	for range mostSteps {
		slices.SortStableFunc(piles, byCost)
		lightest, heaviest := piles[0], piles[len(piles)-1]
		improved := false
		for i := 0; i < len(piles) && !improved; i++ {
			improved = heaviest.cost-mean > near && even(heaviest, piles[i]) || mean-lightest.cost > near && even(piles[len(piles)-1-i], lightest)
		}
		if !improved {
			return
		}
	}
}

// even makes the one move or swap that brings two piles closest, and reports whether there was one.
func even(heavy, light *pile) bool {
	const sample = 200 // of so many units, some pair is close enough
	gap := heavy.cost - light.cost
	best := gap
	from, back := -1, -1
	for i := max(0, len(heavy.units)-sample); i < len(heavy.units); i++ {
		for j := max(0, len(light.units)-sample); j <= len(light.units); j++ {
			moved := heavy.units[i].cost
			if j < len(light.units) {
				moved -= light.units[j].cost
			}
			if left := max(gap-2*moved, 2*moved-gap); left < best {
				best = left
				from = i
				back = j
			}
		}
	}
	if from < 0 {
		return false
	}
	u := heavy.take(from)
	if back < len(light.units) {
		heavy.add(light.take(back))
	}
	light.add(u)
	return true
}

// inOrder puts a pile's items area by area, each area and topic where its best item would be.
// An item that must follow one of a later area waits for it.
func inOrder(items []Item, p *pile) []int {
	var own []int
	for _, u := range p.units {
		own = append(own, u.items...)
	}
	slices.Sort(own)
	best := map[[2]string]int{}
	bestOfArea := map[string]int{}
	for _, i := range slices.Backward(own) {
		best[[2]string{items[i].Area, items[i].Topic}] = i
		bestOfArea[items[i].Area] = i
	}
	places := make(map[int][2]int, len(own))
	for _, i := range own {
		place := [2]int{bestOfArea[items[i].Area], best[[2]string{items[i].Area, items[i].Topic}]}
		for _, required := range items[i].Requires {
			if other := places[required]; slices.Compare(other[:], place[:]) > 0 {
				place = other
			}
		}
		places[i] = place
	}
	slices.SortStableFunc(own, func(a, b int) int { return cmp.Or(places[a][0]-places[b][0], places[a][1]-places[b][1]) })
	return own
}
