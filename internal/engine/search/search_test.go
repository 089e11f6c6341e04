package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
)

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
	if p.Space = similarity.OfTests(vectors, settings.Cosine); approximate {
		p.Space.Approximate()
	}
	return p, NewFeatures(columns, groups)
}

func TestRankKeepsOneOfEachClusterFirst(t *testing.T) {
	for _, approximate := range []bool{false, true} {
		p, features := clustered(approximate)
		ranking, err := Rank(t.Context(), p, Text{Features: features}, DefaultTuning, 1, true)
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

// ranked returns the order of tests that all have one requirement, from their vectors and features.
func ranked(t *testing.T, tuning Tuning, vectors []plugins.Vector, columns [][]uint32) []int32 {
	n := len(vectors)
	p := &Problem{Space: similarity.OfTests(vectors, settings.Euclidean), Status: make([]Status, n), Covers: make([][]int32, n)}
	ranking, err := Rank(t.Context(), p, Text{Features: NewFeatures(columns, make([]int32, n))}, tuning, 1, true)
	if err != nil {
		t.Fatal(err)
	}
	return ranking.Order
}

func onALine(places ...float32) (vectors []plugins.Vector) {
	for _, x := range places {
		vectors = append(vectors, plugins.Vector{Values: []float32{1, x}})
	}
	return vectors
}

func TestEachPartOfTheLossCounts(t *testing.T) {
	for name, c := range map[string]struct {
		vectors []plugins.Vector
		columns [][]uint32
		// The test better is kept longer than worse, unless the part is switched off.
		better, worse int32
		switchOff     func(*Tuning)
	}{
		"novelty": {
			vectors: onALine(0, 0.10, 0.32, 0.45),
			columns: [][]uint32{{1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11}, {12, 13}, {14}},
			better:  1, worse: 3,
			switchOff: func(tuning *Tuning) { tuning.Novelty = 0 },
		},
		"distance": {
			vectors: onALine(0, 0.01, 0.3, 0.6),
			columns: [][]uint32{{1, 2, 3, 4}, {5, 6, 7}, {8, 9}, {10}},
			better:  3, worse: 1,
			switchOff: func(tuning *Tuning) { tuning.Novelty = 1 },
		},
		"heirs": {
			vectors: onALine(0, 0.001, 0.002, 0.003, 0.004, 0.5),
			columns: [][]uint32{{1, 2, 3, 4, 5, 6, 7, 8}, {9}, {10}, {11}, {12}, {13, 14, 15, 16, 17, 18, 19, 20, 21}},
			better:  0, worse: 5,
			switchOff: func(tuning *Tuning) { tuning.Heirs = 0 },
		},
	} {
		t.Run(name, func(t *testing.T) {
			isAhead := func(tuning Tuning) bool {
				order := ranked(t, tuning, c.vectors, c.columns)
				return slices.Index(order, c.better) < slices.Index(order, c.worse)
			}
			without := DefaultTuning
			c.switchOff(&without)
			if !isAhead(DefaultTuning) || isAhead(without) {
				t.Errorf("test %d is ahead by default: %v, and without it: %v", c.better, isAhead(DefaultTuning), isAhead(without))
			}
		})
	}
}

func TestArrange(t *testing.T) {
	problem := func(costs ...int64) *Problem {
		return &Problem{Status: []Status{Free, Free, Free, Free, Pinned}, Covers: [][]int32{{0}, {0}, {1}, {1}, {}}, Need: []int32{1, 1}, Cost: costs}
	}
	order := []int32{4, 0, 1, 2, 3}
	worths := []float64{2, 3, 0, 1, -9}
	t.Run("the floor has the pins and the best of each requirement", func(t *testing.T) {
		if r := Arrange(problem(), order, worths, true); !slices.Equal(r.Order, []int32{4, 1, 3, 0, 2}) || r.Floor != 3 {
			t.Errorf("%v, with a floor of %d", r.Order, r.Floor)
		}
	})
	t.Run("a slow test must be worth its time", func(t *testing.T) {
		if r := Arrange(problem(1, 100, 1, 1, 1), order, worths, false); !slices.Equal(r.Order, []int32{4, 0, 3, 2, 1}) {
			t.Errorf("got %v", r.Order)
		}
	})
}
