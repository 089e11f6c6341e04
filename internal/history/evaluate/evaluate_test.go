package evaluate

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
)

func TestMain(m *testing.M) { plugintest.Main(m, tfidf.Embedder()) }

// madeUp returns a corpus in which a test detects a fault for each of its words.
func madeUp(t *testing.T, seed uint64, tests, words, links int) *Corpus {
	rng, s := rand.New(rand.NewPCG(seed, 1)), &suite.Suite{}
	for i := range tests {
		test := suite.Test{ID: fmt.Sprint("T", i), Title: "check"}
		for range 1 + rng.IntN(links) {
			test.Requirements = append(test.Requirements, fmt.Sprint("R", rng.IntN(4)))
		}
		for range 1 + rng.IntN(4) {
			test.Steps += fmt.Sprint(" w", rng.IntN(1+rng.IntN(words)))
		}
		s.Tests, s.Results = append(s.Tests, test), append(s.Results, suite.Result{Test: test.ID, Defects: strings.Fields(test.Steps)})
	}
	c, err := New("<made up>", s)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestCeilingBracketsTheOptimum(t *testing.T) {
	proven := 0
	for seed := range uint64(30) {
		c, best := madeUp(t, seed, 13, 60, 1+int(seed%2)), 0.0
		for subset := range uint(1) << 13 {
			if bits.OnesCount(subset) != 5 {
				continue
			}
			if kept := slices.DeleteFunc(c.all(), func(t int32) bool { return subset>>t&1 == 0 }); reached(kept, c.covers, len(c.needs)) == 100 {
				best = max(best, c.fdr(kept))
			}
		}
		found, bound := c.ceiling(5)
		if optimum := int(math.Round(best * float64(c.faults) / 100)); found != optimum || bound < optimum {
			t.Errorf("seed %d: found %d and at most %d, but the optimum is %d", seed, found, bound, optimum)
		} else if bound == found {
			proven++
		}
	}
	if proven < 20 {
		t.Errorf("only %d of 30 optima were proven", proven)
	}
}

func TestSubSuitesKeepEverythingAtTheirLevel(t *testing.T) {
	c := madeUp(t, 1, 200, 50, 1)
	for _, level := range c.levels(3) {
		for _, sub := range c.subSuites(level, 4) {
			if got := sub.redundancy(sub.all()); math.Abs(got-level) > 0.1 || sub.fdr(sub.all()) != 100 || len(sub.needs) != len(c.needs) {
				t.Errorf("level %v: redundancy %v, FDR %v, %d requirements", level, got, sub.fdr(sub.all()), len(sub.needs))
			}
		}
	}
}

func TestStatistics(t *testing.T) {
	// Only the smallest of five differences is negative: 2 of the 32 signings are as extreme on each side.
	if p := signedRank([]float64{0, 3, 4, 5, 6}, []float64{1, 1, 1, 1, 1}); p != 0.125 {
		t.Errorf("p = %v", p)
	}
	if p, a := signedRank([]float64{1, 2}, []float64{1, 2}), a12([]float64{1, 3}, []float64{1, 2}); p != 1 || a != 0.625 {
		t.Errorf("p = %v, A12 = %v", p, a)
	}
}

func TestStudies(t *testing.T) {
	runner, c := Runner{Plugins: plugintest.Host(t, host.Config{}), Seeds: 2, Levels: 2, Budgets: []string{"30%"}}, madeUp(t, 2, 60, 80, 1)
	for study, want := range []string{"the smallest budget that kept 95%", "tfidf lemma euclidean init 3", "optimal", "redundancy", "ms a test"} {
		result, err := runner.Run(t.Context(), study, []*Corpus{c})
		if err != nil {
			t.Fatal(err)
		}
		for format, want := range map[string]string{"table": want, "csv": "corpus,", "json": `"seeds": 2`, "html": "<svg"} {
			var out strings.Builder
			if err := result.Write(&out, format); err != nil || !strings.Contains(out.String(), want) || format == "html" && strings.Contains(out.String(), c.Name) {
				t.Errorf("study %d as %s lacks %q, or has raw markup: %v\n%.2000s", study, format, want, err, &out)
			}
		}
		if by := func(s string) float64 { return Mean(result.Rows, FDR, func(r Row) bool { return r.Strategy == s }) }; study == 2 &&
			(by(Ceiling) < by("winnow") || by("winnow") <= by("random-req")) {
			t.Errorf("ceiling %v, winnow %v, random %v", by(Ceiling), by("winnow"), by("random-req"))
		}
	}
}
