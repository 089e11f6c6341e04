package contrast

import (
	"slices"
)

// spread is the values that tests give one quantity.
type spread struct {
	quantity
	least, most end
	distinct    map[float64]bool
}

// end is the tests with the least or the most of a quantity.
type end struct {
	value
	tests []int32
}

func (e *end) take(v value, test int32, direction float64) {
	if e.tests == nil || direction*v.number > direction*e.number {
		*e = end{value: v}
	}
	if v.number == e.number && (e.tests == nil || e.tests[len(e.tests)-1] != test) {
		e.tests = append(e.tests, test)
	}
}

func (s *spread) add(v value, test int32) {
	s.least.take(v, test, -1)
	s.most.take(v, test, 1)
	s.distinct[v.number] = true
}

func isMeasured(v value) bool { return v.measured }

func isAnyNumber(value) bool { return true }

// varied returns the few quantities that some tests vary most, among the values that count.
func varied(all []Traits, tests []int32, counts func(value) bool) (spreads []*spread) {
	const most = 3
	byQuantity := map[quantity]*spread{}
	for _, t := range tests {
		for _, v := range all[t].values {
			if !counts(v) {
				continue
			}
			s := byQuantity[v.quantity]
			if s == nil {
				s = &spread{quantity: v.quantity, distinct: map[float64]bool{}}
				byQuantity[v.quantity] = s
				spreads = append(spreads, s)
			}
			s.add(v, t)
		}
	}
	spreads = slices.DeleteFunc(spreads, func(s *spread) bool {
		return slices.Equal(s.least.tests, s.most.tests)
	})
	slices.SortStableFunc(spreads, func(a, b *spread) int { return len(b.distinct) - len(a.distinct) })
	// A title and a step often give the same value.
	var kept []*spread
	for _, s := range spreads {
		isSame := func(other *spread) bool {
			return slices.Equal(s.least.tests, other.least.tests) && slices.Equal(s.most.tests, other.most.tests)
		}
		if len(kept) < most && !slices.ContainsFunc(kept, isSame) {
			kept = append(kept, s)
		}
	}
	return kept
}

func ends(all []Traits, tests []int32, counts func(value) bool) (sides []Side) {
	for i, s := range varied(all, tests, counts) {
		sides = append(sides,
			Side{Tests: s.most.tests, What: "has the highest value (" + s.most.text + ")", IsPlain: true, Contrast: i + 1},
			Side{Tests: s.least.tests, What: "has the lowest value (" + s.least.text + ")", IsPlain: true, Contrast: i + 1},
		)
	}
	return sides
}

// allEnds returns the ends of the measured values of series. Where there are none it takes any number of the
// longest series: three or more tests that differ in nothing else.
func allEnds(all []Traits, tests []int32) []Side {
	if sides := ends(all, inSeries(all, tests), isMeasured); len(sides) > 0 {
		return sides
	}
	var largest []int32
	for _, f := range Families(all, tests) {
		if series := slices.Concat(f.Ends, f.Middle); len(series) > len(largest) {
			largest = series
		}
	}
	slices.Sort(largest)
	return ends(all, largest, isAnyNumber)
}

// Family is tests that differ only in their numbers.
type Family struct {
	// Ends have the least or the most of a value, and Middle are the others.
	Ends, Middle []int32
}

// Families returns those among one requirement's tests that have a middle.
func Families(all []Traits, tests []int32) (families []Family) {
	var shapes []uint64
	byShape := map[uint64][]int32{}
	for _, t := range tests {
		if len(all[t].values) == 0 {
			continue
		}
		if byShape[all[t].shape] == nil {
			shapes = append(shapes, all[t].shape)
		}
		byShape[all[t].shape] = append(byShape[all[t].shape], t)
	}
	for _, shape := range shapes {
		if len(byShape[shape]) < 3 {
			continue
		}
		var f Family
		isEnd := map[int32]bool{}
		for _, side := range ends(all, byShape[shape], isAnyNumber) {
			if !slices.ContainsFunc(side.Tests, func(t int32) bool { return isEnd[t] }) {
				isEnd[side.Tests[0]] = true
				f.Ends = append(f.Ends, side.Tests[0])
			}
		}
		f.Middle = those(byShape[shape], func(t int32) bool { return !isEnd[t] })
		if len(f.Ends) > 0 && len(f.Middle) > 0 {
			families = append(families, f)
		}
	}
	return families
}

// inSeries returns the tests that have the title or the steps of another, but for numbers. Any other test has its numbers by the way.
func inSeries(all []Traits, tests []int32) []int32 {
	topics := map[uint64]int{}
	procedures := map[uint64]int{}
	for _, t := range tests {
		topics[all[t].topic]++
		procedures[all[t].procedure]++
	}
	return those(tests, func(t int32) bool { return topics[all[t].topic] > 1 || procedures[all[t].procedure] > 1 })
}
