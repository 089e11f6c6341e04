package engine

import (
	"cmp"
	"slices"

	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/schema"
)

// sideAccount says what became of each side.
type sideAccount struct {
	// alone has a detail for each kept test that is the only one of a side, and lost the dropped tests of a side that has none.
	alone map[int32]string
	lost  map[int32]bool
	split []schema.Pair
}

func (s *Selection) accountOfSides(kept []bool) sideAccount {
	a := sideAccount{alone: map[int32]string{}, lost: map[int32]bool{}}
	l := s.newLine()
	covering := map[int32]string{}
	for _, t := range slices.Backward(s.Kept) {
		for _, n := range s.problem.Covers[t] {
			covering[n] = s.Tests[t].ID
		}
	}
	keptOf := func(side contrast.Side) []int32 {
		return slices.DeleteFunc(slices.Clone(side.Tests), func(t int32) bool { return !kept[t] })
	}
	for n, sides := range s.findContrasts().sides {
		requirement := s.requirements[n].ID
		for _, side := range sides {
			switch own := keptOf(side); len(own) {
			case 1:
				a.alone[own[0]] = cmp.Or(a.alone[own[0]], "the only kept test of "+requirement+" that "+side.What)
			case 0:
				for _, t := range side.Tests {
					a.lost[t] = true
				}
				other := slices.IndexFunc(sides, func(other contrast.Side) bool { return other.Contrast == side.Contrast && len(keptOf(other)) > 0 })
				dropped := l.first(side.Tests)
				pair := schema.Pair{Requirement: requirement, Kept: covering[int32(n)], Dropped: s.Tests[dropped].ID, Detail: side.What}
				if other >= 0 {
					pair.Kept = s.Tests[keptOf(sides[other])[0]].ID
				}
				if pair.Kept != "" {
					a.split = append(a.split, pair)
				}
			}
		}
	}
	return a
}
