package similarity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/engine/wording"
)

func madeUpCounts(t *testing.T, n int) *wording.Counts {
	rng := rand.New(rand.NewPCG(1, 1))
	counts := &wording.Counts{}
	_, err := counts.Follow(t.Context(), slices.Repeat([]int32{-1}, n), func(int) string {
		return fmt.Sprintf("check part%d\nopen door%d\nturn knob%d twice", rng.IntN(300), rng.IntN(20), rng.IntN(5))
	})
	if err != nil {
		t.Fatal(err)
	}
	return counts
}

func TestShortlistsAreWhatLinksLeadTo(t *testing.T) {
	const n = 1500
	space := OfPhrases(madeUpCounts(t, n), false, nil, nil)
	for name, in := range map[string]func(int) bool{
		"all":     func(int) bool { return true },
		"a third": func(test int) bool { return test%3 == 0 },
		"two":     func(test int) bool { return test < 2 },
	} {
		t.Run(name, func(t *testing.T) {
			listed := space.Index(t.Context(), in).Finder()
			linked := space.Index(t.Context(), in).Finder()
			linked.shortlists = nil
			for test := range int32(n) {
				got := listed.Nearest(test, measured)
				if want := linked.Nearest(test, measured); !slices.Equal(got, want) {
					t.Fatalf("test %d has %v, want %v", test, got, want)
				}
			}
		})
	}
}

func TestPhrasesMeasureAsTheirVectorsDo(t *testing.T) {
	const n = 60
	counts := madeUpCounts(t, n)
	probe := OfPhrases(counts, false, nil, nil).metric.probe()
	err := OfPhrases(counts, true, nil, nil).Rows(Sequence(n), func(i int, distances []float32) error {
		for range 2 { // the second time some are remembered
			probe.from(i)
			for j, want := range distances {
				if got := probe.to(j, far); math.Abs(float64(got-want)) > 1e-6 {
					return fmt.Errorf("from %d to %d is %v, want %v", i, j, got, want)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
