package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/winnow/winnow/internal/support/parallel"
)

// The settings of the RTM paper's genetic algorithm. The paper leaves open over
// how many generations the gain is measured.
const (
	population    = 100
	crossoverRate = 0.90
	mutationRate  = 0.01
	leastGain     = 0.0025
	patience      = 30
)

// Genetic is the search of Pan, Niu, Briand and Hu, "Requirements Coverage-Guided
// Minimization for Natural Language Test Cases" (ACM TOSEM, 2026).
//
// The paper's subsets have a fixed number of tests. Under a time budget they are
// instead filled for as long as tests fit.
type Genetic struct {
	// Init is the paper's initialisation: 1 goes round the requirements, 2 covers
	// them and fills at random, and 3 takes an equal share of each.
	Init int
	// Repair mends children that lose a requirement.
	Repair bool
	Seed   int64
}

type individual struct {
	*subset
	fitness float64 // +Inf if it breaks a rule or the budget
}

// Run returns the best valid subset found. limit is at least the cost of p.Cover.
func (g Genetic) Run(ctx context.Context, p *Problem, limit int64) ([]int32, error) {
	p.prepare()
	share := float64(limit) / float64(p.pins().total+p.Total(p.free))
	if share >= 1 {
		return Random(p, limit, g.Seed, false), nil
	}
	lists := p.neighbourLists(ctx, share)

	// The parents come first. Each generation's children take the places, and the memory, of those that did not survive.
	all := make([]individual, 2*population)
	parents, children := all[:population], all[population:]
	// Each individual has a generator of its own, so the cores change nothing.
	var born uint64
	generate := func(brood []individual, create func(b *breeder, spare *subset) *subset) {
		parallel.Workers(population, func() func(int) {
			b := &breeder{Genetic: g, parents: parents, limit: limit}
			return func(i int) {
				b.rng = random(g.Seed, born+uint64(i))
				// The first generation is all valid, and valid beats invalid, so an
				// invalid child never survives and its fitness is never needed.
				brood[i] = individual{create(b, brood[i].subset), math.Inf(1)}
				if brood[i].total <= limit && brood[i].covered() && ctx.Err() == nil {
					brood[i].fitness = lists.fitness(ctx, brood[i].in)
				}
			}
		})
		born += population
	}
	byFitness := func(a, b individual) int { return cmp.Compare(a.fitness, b.fitness) }

	generate(parents, func(b *breeder, _ *subset) *subset { return g.start(b.rng, p, limit, share) })
	slices.SortStableFunc(parents, byFitness)
	history := []float64{parents[0].fitness}
	for n := 0; ctx.Err() == nil && (n < patience || history[n-patience]-history[n] >= leastGain); n++ {
		generate(children, (*breeder).breed)
		slices.SortStableFunc(all, byFitness)
		history = append(history, parents[0].fitness)
	}
	return parents[0].list(), ctx.Err()
}

func (g Genetic) start(rng *rand.Rand, p *Problem, limit int64, share float64) *subset {
	s := p.randomCover(rng, limit)
	switch g.Init {
	case 1:
		s.fill(func(yield func(int32) bool) { s.goRound(rng, yield) }, limit)
	case 3:
		cover := slices.Clone(s.in)
		for r, tests := range p.tests {
			want := int32(math.Round(share * float64(len(tests))))
			for t := range shuffled(rng, slices.Clone(tests)) {
				if s.have[r] >= want {
					break
				}
				s.add(t)
			}
		}
		for t := range shuffled(rng, s.list()) {
			if s.total > limit && !cover.has(t) {
				s.remove(t)
			}
		}
	}
	s.fill(shuffled(rng, slices.Clone(p.free)), limit)
	return s
}

// goRound yields a random new test of each requirement in turn, until none is left.
func (s *subset) goRound(rng *rand.Rand, yield func(int32) bool) {
	var rest [][]int32
	for _, tests := range s.tests {
		rest = append(rest, slices.Collect(shuffled(rng, slices.Clone(tests))))
	}
	for len(rest) > 0 {
		for r, tests := range rest {
			for len(tests) > 0 && s.in.has(tests[0]) {
				tests = tests[1:]
			}
			if len(tests) > 0 && !yield(tests[0]) {
				return
			}
			rest[r] = tests[min(1, len(tests)):]
		}
		rest = slices.DeleteFunc(rest, func(tests []int32) bool { return len(tests) == 0 })
	}
}

// breeder makes children on one goroutine.
type breeder struct {
	Genetic
	parents []individual
	limit   int64
	rng     *rand.Rand
	// pool is scratch space.
	pool []int32
}

// breed makes a child in the memory of spare, which may be nil.
func (b *breeder) breed(spare *subset) *subset {
	rng, limit := b.rng, b.limit
	// parents are sorted, so the lower place wins a binary tournament.
	tournament := func() *subset { return b.parents[min(rng.IntN(len(b.parents)), rng.IntN(len(b.parents)))].subset }
	child, other := tournament().cloneInto(spare), tournament()

	if rng.Float64() < crossoverRate {
		// Keep what both parents have, and fill up from what either has.
		b.pool = child.in.appendDifference(b.pool[:0], other.in)
		for _, t := range b.pool {
			if child.in.has(t) {
				child.remove(t)
			}
		}
		child.fill(shuffled(rng, b.pool), limit)
	}
	if free := child.free; rng.Float64() < mutationRate {
		// Reverse a random stretch of the vector.
		i, j := rng.IntN(len(free)), rng.IntN(len(free))
		for i, j = min(i, j), max(i, j); i < j; i, j = i+1, j-1 {
			for _, pair := range [][2]int32{{free[i], free[j]}, {free[j], free[i]}} {
				if child.in.has(pair[0]) && !child.in.has(pair[1]) {
					child.remove(pair[0])
					child.add(pair[1])
					break
				}
			}
		}
	}
	if b.Repair && !child.covered() {
		child.meetNeeds(rng)
		child.trim(rng, limit)
	}
	return child
}
