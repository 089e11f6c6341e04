package search

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestTheGeneticSearchBeatsItsStart(t *testing.T) {
	p, _ := clustered(false)
	fitness := func(tests []int32) float64 { return fitnessOf(t, p, tests) }
	start := math.Inf(1)
	for seed := range int64(population) {
		start = min(start, fitness(Random(p, 30, seed, true)))
	}
	for init := 1; init <= 3; init++ {
		t.Run(fmt.Sprint("init ", init), func(t *testing.T) {
			tests, err := Genetic{Init: init, Repair: init == 3, Seed: 1}.Run(t.Context(), p, 30)
			if err != nil || len(tests) != 30 || fitness(tests) >= start-0.05 {
				t.Errorf("%d tests of fitness %v, against %v at random: %v", len(tests), fitness(tests), start, err)
			}
		})
	}
}

// perRequirement counts the tests that a subset has of each.
func perRequirement(s *subset) string { return fmt.Sprint(s.have) }

func TestTheStartsOfTheGeneticSearch(t *testing.T) {
	for name, c := range map[string]struct {
		init  int
		sizes []int
		limit int64
		want  string
	}{
		"the first goes round the requirements":    {1, []int{40, 4, 4}, 9, "[3 3 3]"},
		"and passes over those that are used up":   {1, []int{40, 2, 8}, 12, "[5 2 5]"},
		"the third takes the same share of each":   {3, []int{40, 8, 4}, 26, "[20 4 2]"},
		"and gives up tests that the cover pushes": {3, []int{40, 1, 1, 1, 1}, 11, "[7 1 1 1 1]"},
	} {
		t.Run(name, func(t *testing.T) {
			p := grouped(c.sizes...)
			p.prepare()
			for seed := range int64(10) {
				s := Genetic{Init: c.init}.start(random(seed, 0), p, c.limit, float64(c.limit)/float64(len(p.Status)))
				if got := perRequirement(s); got != c.want {
					t.Errorf("seed %d starts with %s, want %s", seed, got, c.want)
				}
			}
		})
	}
}

func TestOneChildInAHundredMutates(t *testing.T) {
	const children = 5000
	p := grouped(60)
	p.prepare()
	parent := p.pins()
	for test := range int32(20) {
		parent.add(3 * test)
	}
	b := &breeder{parents: []individual{{subset: parent}}, limit: 20, rng: random(1, 0)}
	mutants := 0
	for range children {
		child := b.breed(nil)
		if child.total != 20 {
			t.Fatalf("a child has %d tests", child.total)
		}
		if !slices.Equal(child.in, parent.in) {
			mutants++
		}
	}
	if mutants < children/400 || mutants > children/50 {
		t.Errorf("%d of %d children mutated", mutants, children)
	}
}

func TestABudgetForEveryTestNeedsNoSearch(t *testing.T) {
	tests, err := Genetic{Init: 2}.Run(t.Context(), grouped(3, 2), 5) // the problem has no Space to search in
	if err != nil || len(tests) != 5 {
		t.Errorf("got %v: %v", tests, err)
	}
}
