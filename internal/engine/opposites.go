package engine

import (
	"slices"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/support/parallel"
)

func (e *Embedded) newTraitsReader() func(test int) contrast.Traits {
	var reader contrast.Reader
	return func(t int) contrast.Traits { return reader.Read(e.Tests[t].Title, e.Tests[t].Steps) }
}

// contrasts has the opposites within each requirement, by its number.
type contrasts struct {
	members  [][]int32
	sides    [][]contrast.Side
	families [][]contrast.Family
}

type contrastInput struct {
	covers [][]int32
	need   []int32
}

// findContrasts looks at the requirements that must be covered.
func (r *run) findContrasts() *contrasts {
	e := r.Embedded
	found, _ := e.contrasts.Get(contrastInput{r.problem.Covers, r.problem.Need}, func(in contrastInput) (*contrasts, error) {
		members := make([][]int32, len(in.need))
		for t, covers := range in.covers {
			for _, n := range covers {
				if in.need[n] > 0 && !e.stubs()[t] {
					members[n] = append(members[n], int32(t))
				}
			}
		}
		c := &contrasts{members: members, sides: make([][]contrast.Side, len(members)), families: make([][]contrast.Family, len(members))}
		if slices.ContainsFunc(members, func(tests []int32) bool { return len(tests) > 1 }) {
			traits := e.traits.get()
			parallel.For(len(members), func(n int) {
				c.sides[n] = contrast.Sides(traits, members[n])
				c.families[n] = contrast.Families(traits, members[n])
			})
		}
		return c, nil
	})
	return found
}

// urgent is how far changes and history must lift a test for it to come before any opposite.
const urgent = 1.0

// slight is a lift too small to keep a test ahead of an opposite of its own requirement.
const slight = 0.2

// keepOpposites puts a test of each side before more of the same from its requirement.
// The sides that the text leaves no doubt of come before other requirements' tests too.
func (s *Selection) keepOpposites(limit int64) {
	lifts := s.Forecast.Lifts(len(s.best) > 0)
	if ranking := s.ranking.Reordered(s.endsFirst(lifts)); ranking.Fits(limit) {
		s.ranking = ranking
	}
	s.promotePlainSides(lifts)
	s.ranking = s.ranking.Reordered(s.sidesFirst(lifts))
}

// promotePlainSides moves a test of each to just behind the floor and what is urgent.
func (s *Selection) promotePlainSides(lifts []float64) {
	l := s.newLine()
	ahead := s.ranking.Floor
	for _, t := range l.order[s.ranking.Floor:] {
		if lifts[t] > urgent {
			ahead++
		}
	}
	chosen := map[int32]bool{}
	isShown := func(t int32) bool { return l.places[t] < ahead || chosen[t] }
	var outcomes, values []int32
	for _, sides := range s.opposites.sides {
		for _, side := range sides {
			first := l.first(side.Tests)
			if !side.IsPlain || !l.has(first) || slices.ContainsFunc(side.Tests, isShown) {
				continue
			}
			chosen[first] = true
			if side.Contrast == contrast.OfOutcomes {
				outcomes = append(outcomes, first)
			} else {
				values = append(values, first)
			}
		}
	}
	slices.SortFunc(outcomes, l.compare)
	slices.SortFunc(values, l.compare)
	s.ranking = s.ranking.Promoted(append(outcomes, values...), ahead)
}

// sidesFirst returns the order with the first test of each side ahead of its requirement's
// other tests. Those move back among their own places, so each requirement keeps its share of any budget.
func (s *Selection) sidesFirst(lifts []float64) []int32 {
	l := s.newLine()
	leads := map[int32]bool{}
	for n, sides := range s.opposites.sides {
		for _, side := range sides {
			first := l.first(side.Tests)
			leads[first] = true
			if !side.Accepts {
				continue
			}
			twins := contrast.Twins(s.traits.get(), s.opposites.members[n], first)
			if len(twins) > 0 {
				leads[l.first(twins)] = true
			}
		}
	}
	for n, members := range s.opposites.members {
		if len(s.opposites.sides[n]) == 0 {
			continue
		}
		var leading, rest []int32
		for _, t := range slices.SortedFunc(slices.Values(members), l.compare) {
			switch {
			case !l.has(t) || l.places[t] < s.ranking.Floor:
			case leads[t]:
				leading = append(leading, t)
			case lifts[t] <= slight:
				rest = append(rest, t)
			}
		}
		l.deal(append(leading, rest...)...)
	}
	return l.order
}

// endsFirst returns the order with the ends of each family in the places of better placed tests from its middle.
// A test that a rule keeps, or that changes and history speak for, stays where it is.
func (s *Selection) endsFirst(lifts []float64) []int32 {
	l := s.newLine()
	isFree := func(t int32) bool { return s.problem.Status[t] == search.Free && l.has(t) }
	for _, families := range s.opposites.families {
		for _, family := range families {
			for _, end := range slices.SortedFunc(slices.Values(family.Ends), l.compare) {
				yielding := slices.DeleteFunc(slices.Clone(family.Middle), func(t int32) bool {
					isAhead := l.places[t] < l.places[end] && lifts[t] <= lifts[end]+slight
					return !isAhead || !isFree(t) || !isFree(end) || !slices.Equal(s.problem.Covers[t], s.problem.Covers[end])
				})
				if len(yielding) > 0 {
					l.deal(end, l.first(yielding))
				}
			}
		}
	}
	return l.order
}
