package search

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite/settings"
)

var fastMethods = []string{settings.FastPlusPlus, settings.FastCS, settings.FastPW, settings.FastAll}

// copies returns the texts of some tests, so many times each. No two of those tests have a word in common.
func copies(tests, times int) (texts []string) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range tests {
		var text strings.Builder
		for range 600 { // the projection is so sparse that it misses most of a short text
			fmt.Fprintf(&text, "%x ", rng.Uint64())
		}
		texts = append(texts, slices.Repeat([]string{text.String()}, times)...)
	}
	return texts
}

func TestFastPicksSoManyOrCovers(t *testing.T) {
	texts := copies(6, 2)
	for _, method := range fastMethods {
		t.Run(method, func(t *testing.T) {
			p := grouped(5, 4, 3)
			for count, want := range map[int]int{0: 3, 7: 7, 99: 12} {
				tests, err := Fast(t.Context(), method, p, texts, count, 1)
				again, _ := Fast(t.Context(), method, p, texts, count, 1)
				if err != nil || len(tests) != want || !slices.Equal(tests, again) || count != 7 && brokenRule(p, tests) != "" {
					t.Errorf("asked for %d it picks %v, and then %v: %v", count, tests, again, err)
				}
			}
		})
	}
}

func TestFastPlusPlusPicksNoCopyWhileOtherTextsAreLeft(t *testing.T) {
	texts := copies(5, 10)
	for seed := range int64(5) {
		tests, err := Fast(t.Context(), settings.FastPlusPlus, grouped(50), texts, 5, seed)
		distinct := map[int32]bool{}
		for _, test := range tests {
			distinct[test/10] = true
		}
		if err != nil || len(distinct) != 5 {
			t.Errorf("seed %d picks %v: %v", seed, tests, err)
		}
	}
}

func TestFastPairwiseFollowsATestWithOneThatIsNoCopy(t *testing.T) {
	texts := copies(2, 20)
	for seed := range int64(10) {
		if tests, err := Fast(t.Context(), settings.FastPW, grouped(40), texts, 2, seed); err != nil || tests[0]/20 == tests[1]/20 {
			t.Errorf("seed %d picks %v: %v", seed, tests, err)
		}
	}
}

func TestTheProjectionOfFast(t *testing.T) {
	text := copies(1, 1)[0]
	points := project([]string{text, text + text, "a b c " + strings.ToUpper(text)}, 1)
	if points[0] == (point{}) {
		t.Fatal("the text has no point")
	}
	for i, name := range map[int]string{1: "saying it twice", 2: "capitals and single letters"} {
		if moved := points[0].squaredDistance(&points[i]); moved > 1e-12 {
			t.Errorf("%s moved it by %v", name, moved)
		}
	}
	entries := 0.0
	for _, p := range project(copies(50, 1), 1) {
		entries += 600 * p.squaredDistance(&point{})
	}
	if want := 50.0 * 600 * projected / sparsity; entries < want/2 || entries > 2*want {
		t.Errorf("about %.0f entries of the projection are not zero, want %.0f", entries, want)
	}
}

func TestFastCoresetFavoursAnOutlier(t *testing.T) {
	points := slices.Repeat([]point{{5}}, 50)
	points[0] = point{15}
	first := 0
	for seed := range int64(200) {
		p := grouped(len(points))
		f := &fast{subset: p.pins(), rng: random(seed, 0), count: 1, rest: p.all()}
		if f.coreset(points); f.picked[0] == 0 {
			first++
		}
	}
	// Half of the chance is shared equally, and half by squared distance from the mean.
	if first < 80 || first > 120 {
		t.Errorf("it came first %d times in 200", first)
	}
}

func TestFastAllTakesEveryCandidateAtOnce(t *testing.T) {
	texts := copies(2, 20)
	for seed := range int64(10) {
		tests, err := Fast(t.Context(), settings.FastAll, grouped(40), texts, 21, seed)
		isOfFirst := func(test int32) bool { return test/20 == tests[0]/20 }
		if err != nil || slices.ContainsFunc(tests[1:], isOfFirst) {
			t.Errorf("seed %d picks %v: %v", seed, tests, err)
		}
	}
}

func TestASignatureHasTheLastShingle(t *testing.T) {
	signatures := sign([]string{"four", "fives"}, 1)
	if signatures[0] != emptySignature || signatures[1] == emptySignature {
		t.Errorf("got %v", signatures)
	}
}
