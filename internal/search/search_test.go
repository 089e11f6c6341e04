package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/similarity"
	"github.com/winnow/winnow/plugins"
)

// The greedy choice takes the three tests of 8, 4 and 2 requirements, where the two rows of 7 are enough.
func TestTheCoverEscapesTheGreedyTrap(t *testing.T) {
	p := &Problem{Status: make([]Status, 5), Need: slices.Repeat([]int32{1}, 14), Covers: [][]int32{
		{0, 1, 2, 3, 7, 8, 9, 10}, {4, 5, 11, 12}, {6, 13}, {0, 1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11, 12, 13},
	}}
	if cover := p.Cover(); !slices.Equal(cover, []int32{3, 4}) {
		t.Errorf("cover %v", cover)
	}
}

// clustered has 10 requirements with 4 clusters of 5 near-duplicates each.
func clustered(approximate bool) (*Problem, *Features) {
	rng, p := rand.New(rand.NewPCG(1, 1)), &Problem{Status: make([]Status, 200), Need: slices.Repeat([]int32{1}, 10)}
	var vectors []plugins.Vector
	var columns [][]uint32
	var groups []int32
	for t := range uint32(200) {
		own := []uint32{1000 + rng.Uint32N(500)}
		for k := range uint32(12) {
			own = append(own, t/5*12+k)
		}
		vectors = append(vectors, plugins.Vector{Columns: own, Values: slices.Repeat([]float32{1}, len(own))})
		columns, groups, p.Covers = append(columns, own), append(groups, int32(t/20)), append(p.Covers, []int32{int32(t / 20)})
	}
	if p.Space = similarity.OfTests(vectors, similarity.Cosine); approximate {
		p.Space.Approximate()
	}
	return p, NewFeatures(columns, groups)
}

func TestRankKeepsOneOfEachClusterFirst(t *testing.T) {
	for _, approximate := range []bool{false, true} {
		p, features := clustered(approximate)
		ranking, err := Rank(t.Context(), p, features, DefaultTuning, 1, true)
		if err != nil {
			t.Fatal(err)
		}
		clusters := map[int32]bool{}
		for _, test := range ranking.Take(40) {
			clusters[test/5] = true
		}
		if len(clusters) != 40 || ranking.Floor != 10 || len(ranking.Order) != 200 {
			t.Errorf("approximate %v: %d clusters, floor %d, %d ranked", approximate, len(clusters), ranking.Floor, len(ranking.Order))
		}
	}
}

func TestTheGeneticSearchBeatsItsStart(t *testing.T) {
	p, _ := clustered(false)
	fitness := func(tests []int32) float64 {
		return Fitness(p.Space, p.Space.Index(t.Context(), func(t int) bool { return slices.Contains(tests, int32(t)) }).NearestOf(tests))
	}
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
