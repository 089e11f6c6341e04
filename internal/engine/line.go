package engine

import (
	"cmp"
	"slices"
)

// line is an order that can be changed. A test that it lacks has the place after its last.
type line struct {
	order  []int32
	places []int
}

func (s *Selection) newLine() line {
	l := line{places: make([]int, len(s.Tests))}
	if s.ranking != nil {
		l.order = slices.Clone(s.ranking.Order)
	}
	for t := range l.places {
		l.places[t] = len(l.order)
	}
	for place, t := range l.order {
		l.places[t] = place
	}
	return l
}

func (l line) has(t int32) bool { return l.places[t] < len(l.order) }

func (l line) compare(a, b int32) int { return cmp.Compare(l.places[a], l.places[b]) }

func (l line) first(tests []int32) int32 { return slices.MinFunc(tests, l.compare) }

// deal gives some tests their own places anew, in the order in which they are listed.
func (l line) deal(tests ...int32) {
	places := make([]int, len(tests))
	for i, t := range tests {
		places[i] = l.places[t]
	}
	slices.Sort(places)
	for i, t := range tests {
		l.places[t] = places[i]
		l.order[places[i]] = t
	}
}
