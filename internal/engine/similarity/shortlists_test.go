package similarity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/engine/wording"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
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
	vectors := make([]plugins.Vector, n)
	for test, phrases := range counts.Tests {
		vectors[test].Columns = phrases
		for _, phrase := range phrases {
			vectors[test].Values = append(vectors[test].Values, float32(math.Sqrt(float64(counts.Squares[phrase]))))
		}
	}
	err := OfTests(vectors, settings.Cosine).Rows(Sequence(n), func(i int, distances []float32) error {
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

func TestTheInvertedIndexFindsWhatTheMatrixDoes(t *testing.T) {
	const n = 700
	counts := madeUpCounts(t, n)
	inverted := OfPhrases(counts, true, nil, nil)
	matrix := OfPhrases(counts, true, nil, nil)
	matrix.matrix()
	matrix.metric = withoutProbe{matrix.metric}
	for _, every := range []int{1, 9, 400} {
		in := func(test int) bool { return test%every == 0 }
		for name, finderOf := range map[string]func(*Index) *Finder{"nearest": (*Index).Finder, "stand-ins": (*Index).StandIns} {
			quick, slow := finderOf(inverted.Index(t.Context(), in)), finderOf(matrix.Index(t.Context(), in))
			for test := range int32(n) {
				if got, want := quick.Nearest(test, 3), slow.Nearest(test, 3); !slices.Equal(got, want) {
					t.Fatalf("among 1 in %d, the %s of test %d are %v, want %v", every, name, test, got, want)
				}
			}
		}
	}
}

// withoutProbe leaves a space nothing but its matrix.
type withoutProbe struct{ metric }

func (withoutProbe) probe() probe { return nil }
