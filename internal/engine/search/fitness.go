package search

import (
	"context"
	"math"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/support/parallel"
)

// Fitness is the paper's measure of a selection, lower being better: the mean
// square of each kept test's similarity to its nearest kept neighbour.
func Fitness(space *similarity.Space, nearest []similarity.Neighbour) float64 {
	var sum float64
	for _, n := range nearest {
		s := space.Similarity(n.Distance)
		sum += s * s
	}
	return sum / float64(max(len(nearest), 1))
}

// neighbourLists give the fitness of many selections quickly: a test's nearest
// kept neighbour is nearly always among its nearest few of all.
type neighbourLists struct {
	space *similarity.Space
	lists [][]neighbour
	// finder searches all of a selection, where a list falls short.
	finder func(kept bitset) *similarity.Finder
}

type neighbour struct {
	test   int32
	square float32 // of the similarity
}

func newNeighbourLists(ctx context.Context, p *Problem, share float64) *neighbourLists {
	// A random selection misses all k with a chance of about e^(−k·share).
	k := int(math.Ceil(8 / share))
	if p.Space.Exact() {
		k *= 3 // a cover is not random: it leaves out whole families of neighbours, and then all of a selection is searched
	} else {
		k = min(k/2, 32)
	}
	l := &neighbourLists{space: p.Space, lists: make([][]neighbour, len(p.Status))}
	l.finder = func(kept bitset) *similarity.Finder {
		return p.Space.Index(ctx, func(t int) bool { return kept.has(int32(t)) }).Finder()
	}
	index := p.Space.Index(ctx, func(t int) bool { return p.Status[t] != Barred })
	parallel.Workers(len(l.lists), func() func(int) {
		finder := index.Finder()
		return func(t int) {
			if ctx.Err() != nil {
				return
			}
			for _, n := range finder.Nearest(int32(t), min(k, 256)) {
				l.lists[t] = append(l.lists[t], l.entry(n))
			}
		}
	})
	return l
}

func (l *neighbourLists) entry(n similarity.Neighbour) neighbour {
	s := l.space.Similarity(n.Distance)
	return neighbour{n.Test, float32(s * s)}
}

// fitness is exact where the space is. Elsewhere a test with no kept neighbour
// on its list counts as if the last of them were kept.
func (l *neighbourLists) fitness(kept bitset) float64 {
	var sum float64
	var count int
	var finder *similarity.Finder
tests:
	for t := range kept.all() {
		count++
		list := l.lists[t]
		for _, n := range list {
			if kept.has(n.test) {
				sum += float64(n.square)
				continue tests
			}
		}
		switch {
		case len(list) == 0:
		case !l.space.Exact():
			sum += float64(list[len(list)-1].square)
		default:
			if finder == nil {
				finder = l.finder(kept)
			}
			for _, n := range finder.Nearest(t, 1) {
				sum += float64(l.entry(n).square)
			}
		}
	}
	return sum / float64(max(count, 1))
}
