package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/suite/settings"
)

// fitnessOf compares each kept test with every other.
func fitnessOf(t *testing.T, p *Problem, tests []int32) float64 {
	nearest := p.Space.Index(t.Context(), func(test int) bool { return slices.Contains(tests, int32(test)) }).NearestOf(tests)
	return Fitness(p.Space, nearest)
}

func TestFitnessIsTheMeanSquareOfTheNearestSimilarities(t *testing.T) {
	space := similarity.OfTests(onALine(0, 1, 3), settings.Euclidean)
	nearest := []similarity.Neighbour{{Distance: 0}, {Distance: 1}}
	want := (1 + space.Similarity(1)*space.Similarity(1)) / 2
	if got := Fitness(space, nearest); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNeighbourListsGiveTheTrueFitness(t *testing.T) {
	p, _ := clustered(false)
	lists := p.neighbourLists(t.Context(), 0.5)
	if len(lists.lists[0]) != 48 {
		t.Errorf("for half of the suite a list has %d tests", len(lists.lists[0]))
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{3, 10, 100} { // the smaller ones miss most lists
		tests := slices.Collect(shuffled(rng, p.all()))[:size]
		if got, want := lists.fitness(t.Context(), p.setOf(tests)), fitnessOf(t, p, tests); math.Abs(got-want) > 1e-5 {
			t.Errorf("%d tests have %v, want %v", size, got, want)
		}
	}
}

func TestInALargeSuiteATestIsAsNearAsTheEndOfItsList(t *testing.T) {
	p, _ := clustered(true)
	lists := p.neighbourLists(t.Context(), 1)
	list := lists.lists[0]
	if len(list) != 4 {
		t.Fatalf("a list has %d tests", len(list))
	}
	if got := lists.fitness(t.Context(), p.setOf([]int32{0})); got != float64(list[3].square) {
		t.Errorf("got %v, with the list %v", got, list)
	}
}

func TestListsServeLargerBudgetsWhereTheFitnessIsExact(t *testing.T) {
	exact, _ := clustered(false)
	lists := exact.neighbourLists(t.Context(), 0.5)
	if exact.neighbourLists(t.Context(), 0.9) != lists || exact.neighbourLists(t.Context(), 0.4).length != 60 {
		t.Error("the lists must be made anew only if they are too short")
	}

	large, _ := clustered(true)
	large.neighbourLists(t.Context(), 0.5)
	if length := large.neighbourLists(t.Context(), 1).length; length != 4 {
		t.Errorf("the fitness of a large suite depends on the length, which is %d", length)
	}
}

func TestListsThatWereCutShortAreNotKept(t *testing.T) {
	p, _ := clustered(false)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	p.neighbourLists(ended, 0.5)
	if list := p.neighbourLists(t.Context(), 0.5).lists[0]; len(list) != 48 {
		t.Errorf("a list has %d tests", len(list))
	}
}
