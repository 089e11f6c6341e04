package similarity

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"

	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
)

func table(s *Space) (rows [][]float32) {
	_ = s.Rows(Sequence(s.Len()), func(_ int, row []float32) error {
		rows = append(rows, slices.Clone(row))
		return nil
	})
	return rows
}

func TestMeasures(t *testing.T) {
	kinds := map[string][]plugins.Vector{
		"dense": {{Values: []float32{3, 0}}, {Values: []float32{0, 4}}, {Values: []float32{3, 3}}, {}, {}},
		"sparse": {
			{Values: []float32{3}, Columns: []uint32{7}}, {Values: []float32{4}, Columns: []uint32{4e9}},
			{Values: []float32{3, 3}, Columns: []uint32{4e9, 7}}, {}, {},
		},
	}
	for kind, vectors := range kinds {
		for measure, want := range map[string][]float64{settings.Cosine: {1, 0.5, 0.75, 0}, settings.Euclidean: {1, 1. / 6, 0.25, 0}} {
			s := OfTests(vectors, measure)
			rows := table(s)
			for j, w := range want {
				if got := s.Similarity(rows[0][j]); math.Abs(got-w) > 1e-6 {
					t.Errorf("%s %s to %d = %v, want %v", kind, measure, j, got, w)
				}
			}
			if s.Similarity(rows[3][4]) != 0 {
				t.Errorf("%s %s: two blank tests are alike", kind, measure)
			}
		}
	}
}

func TestTransportAgreesWithSimplex(t *testing.T) {
	var solver transport
	rapid.Check(t, func(t *rapid.T) {
		m, n := rapid.IntRange(1, 7).Draw(t, "m"), rapid.IntRange(1, 7).Draw(t, "n")
		// Masses are the margins of a table, and costs tie often: both make for degenerate bases.
		supply, demand, cost := make([]int64, m), make([]int64, n), make([]float32, m*n)
		a, b, c := mat.NewDense(m+n-1, m*n, nil), make([]float64, m+n), make([]float64, m*n)
		for k := range cost {
			i, j := k/n, k%n
			mass := rapid.Int64Range(1, 3).Draw(t, "mass")
			supply[i], demand[j], b[i], b[m+j] = supply[i]+mass, demand[j]+mass, b[i]+float64(mass), b[m+j]+float64(mass)
			cost[k] = float32(rapid.IntRange(0, 12).Draw(t, "cost")) / 4
			c[k] = float64(cost[k])
			a.Set(i, k, 1)
			if j < n-1 { // the last constraint follows from the others
				a.Set(m+j, k, 1)
			}
		}
		want, _, err := lp.Simplex(c, a, b[:m+n-1], 1e-9, nil)
		if err != nil {
			t.Fatal(err)
		}
		solver.costs.resize(m, n)
		for i := range m {
			copy(solver.costs.at(i), cost[i*n:])
		}
		if got := solver.solve(supply, demand); math.Abs(got-want) > 1e-6 {
			t.Fatalf("cost %v, want %v", got, want)
		}
	})
}

// families returns tests as tokens, in families of five near-duplicates, and a vector for each word.
func families(n int) (tests [][]uint32, words []plugins.Vector) {
	rng := rand.New(rand.NewPCG(3, 4))
	words = make([]plugins.Vector, 400)
	for w := range words {
		for range 20 {
			words[w].Values = append(words[w].Values, float32(rng.NormFloat64()))
		}
	}
	base := make([]uint32, 30)
	for i := range n {
		for k := 0; i%5 == 0 && k < len(base); k++ {
			base[k] = rng.Uint32N(400)
		}
		tests = append(tests, append(slices.Clone(base), rng.Uint32N(400), rng.Uint32N(400)))
	}
	return tests, words
}

func spaces(n int) map[string]*Space {
	tests, words := families(n)
	bags := make([]plugins.Vector, n)
	for i, tokens := range tests {
		bags[i].Columns = slices.Compact(slices.Sorted(slices.Values(tokens)))
		bags[i].Values = slices.Repeat([]float32{1}, len(bags[i].Columns))
	}
	return map[string]*Space{
		"wmd": OfWords(tests, words, settings.WMD), "dense": OfWords(tests, words, settings.Euclidean), "sparse": OfTests(bags, settings.Cosine),
	}
}

func TestExactNeighboursAreThoseOfAllPairs(t *testing.T) {
	for kind, s := range spaces(110) {
		x := s.Index(t.Context(), func(i int) bool { return i%3 != 0 })
		x.Remove(1)
		for i, row := range table(s) {
			var want []Neighbour
			for j, d := range row {
				if j%3 != 0 && j != 1 && j != i {
					want = append(want, Neighbour{int32(j), d})
				}
			}
			slices.SortFunc(want, compare)
			if got := x.Finder().Nearest(int32(i), 6); !slices.Equal(got, want[:6]) {
				t.Fatalf("%s: neighbours of %d are %v, want %v", kind, i, got, want[:6])
			}
		}
	}
}

func TestCandidatesFindTheFamily(t *testing.T) {
	const n = 2000
	for kind, s := range spaces(n) {
		s.Approximate()
		x := s.Index(t.Context(), func(int) bool { return true })
		for i := range int32(n) {
			if i%5 >= 2 {
				x.Remove(i)
			}
		}
		found, f := 0, x.Finder()
		for i := range int32(n) {
			nearest := f.Nearest(i, 1)[0].Test
			if nearest%5 >= 2 || nearest == i {
				t.Fatalf("%s: %d is no member, or the test itself", kind, nearest)
			}
			if nearest/5 == i/5 {
				found++
			}
		}
		if found < n*95/100 {
			t.Errorf("%s: %d of %d tests found their family", kind, found, n)
		}
	}
}

func TestWordMoversDistance(t *testing.T) {
	words := []plugins.Vector{{Values: []float32{0, 0}}, {Values: []float32{3, 4}}, {Values: []float32{0, 1}}, {}}
	rows := table(OfWords([][]uint32{{0, 0, 1, 1}, {0, 3}, {2}, {1, 0}}, words, settings.WMD))
	want := []float32{0, 2.5, float32(0.5 + math.Sqrt(18)/2), 0}
	for j := range want {
		if math.Abs(float64(rows[0][j]-want[j])) > 1e-6 {
			t.Errorf("distances %v, want %v", rows[0], want)
		}
	}
}
