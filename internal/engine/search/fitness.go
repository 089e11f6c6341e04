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
	// length is the most that a list has.
	length int
	lists  [][]neighbour
}

type neighbour struct {
	test   int32
	square float32 // of the similarity
}

// neighbourLists returns lists for selections of some share of the tests.
func (p *Problem) neighbourLists(ctx context.Context, share float64) *neighbourLists {
	// A random selection misses all k with a chance of about e^(−k·share).
	k := int(math.Ceil(8 / share))
	if !p.Space.Exact() {
		return newNeighbourLists(ctx, p, min(k/2, 32))
	}
	// A cover is not random: it leaves out whole families of neighbours, and then all of a selection is searched.
	k = min(3*k, 256)
	// An exact fitness is the same with longer lists, so those of a smaller budget serve.
	l := p.lists.Load()
	if l == nil || l.length < k {
		l = newNeighbourLists(ctx, p, k)
	}
	if ctx.Err() == nil {
		p.lists.Store(l)
	}
	return l
}

func newNeighbourLists(ctx context.Context, p *Problem, length int) *neighbourLists {
	l := &neighbourLists{space: p.Space, length: length, lists: make([][]neighbour, len(p.Status))}
	index := p.Space.Index(ctx, func(t int) bool { return p.Status[t] != Barred })
	parallel.Workers(len(l.lists), func() func(int) {
		finder := index.Finder()
		return func(t int) {
			nearest := finder.Nearest(int32(t), length)
			l.lists[t] = make([]neighbour, len(nearest))
			for i, n := range nearest {
				l.lists[t][i] = l.entry(n)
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
func (l *neighbourLists) fitness(ctx context.Context, kept bitset) float64 {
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
				finder = l.space.Index(ctx, func(t int) bool { return kept.has(int32(t)) }).Finder()
			}
			for _, n := range finder.Nearest(t, 1) {
				sum += float64(l.entry(n).square)
			}
		}
	}
	return sum / float64(max(count, 1))
}
