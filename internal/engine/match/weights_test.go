package match

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

// likenesses returns how like a change each of some tests is, by its place.
func likenesses(t *testing.T, tests []suite.Test, change suite.ProductChange) []float64 {
	t.Helper()
	index, err := NewIndex(t.Context(), tests, map[string]string{"R-1": "door"})
	testbed.Must(t, err)
	all := make([]float64, len(tests))
	for test, likeness := range index.NewMatcher(nil).Likeness(new(NewQuery(&change)), Words) {
		all[test] = float64(likeness)
	}
	return all
}

// cosine is that of two vectors of the weights of door and lamp.
func cosine(change, test []float64) float64 {
	return floats.Dot(change, test) / floats.Norm(change, 2) / floats.Norm(test, 2)
}

func TestLikenessIsTheCosineOfWeightedWords(t *testing.T) {
	// Of four tests, one has door and three have lamp.
	rare, common := math.Sqrt(math.Log(5/1.5)), math.Sqrt(math.Log(5/3.5))
	plain := suite.Test{Steps: "door lamp"}
	both := suite.ProductChange{Text: "door lamp"}
	for name, c := range map[string]struct {
		test   suite.Test
		change suite.ProductChange
		want   float64
	}{
		"the same words":          {plain, both, 1},
		"a rare word":             {plain, suite.ProductChange{Text: "door"}, cosine([]float64{1, 0}, []float64{rare, common})},
		"a word in the title":     {suite.Test{Title: "door", Steps: "lamp"}, both, cosine([]float64{rare, common}, []float64{1.5 * rare, common})},
		"a word in a requirement": {suite.Test{Requirements: []string{"R-1"}, Steps: "lamp"}, both, cosine([]float64{rare, common}, []float64{5 * rare, common})},
		"a repeated word":         {suite.Test{Steps: "door lamp lamp"}, both, cosine([]float64{rare, common}, []float64{rare, (1 + math.Ln2) * common})},
		"a word in the subject":   {plain, suite.ProductChange{Text: "lamp\ndoor"}, cosine([]float64{rare, 2 * common}, []float64{rare, common})},
		"a word that no test has": {plain, suite.ProductChange{Text: "door zebra"}, math.Sqrt(0.5) * cosine([]float64{1, 0}, []float64{rare, common})},
		"words in a diff":         {plain, suite.ProductChange{Text: "door", Diff: "+lamp(lamp)"}, cosine([]float64{2 * rare, math.Log(3) / 2 * common}, []float64{rare, common})},
		"words in paths": {
			plain,
			suite.ProductChange{Text: "door", Paths: []string{"lamp.go", "lamp.c", "door.c", "door.h"}},
			cosine([]float64{(2 + 3*math.Sqrt(0.5)) * rare, 3 * math.Sqrt(0.5) * common}, []float64{rare, common}),
		},
		"a link goes halfway to 1": {
			suite.Test{Steps: "door lamp", Requirements: []string{"R-2"}},
			suite.ProductChange{Text: "door", Requirements: []string{"R-2", "R-2"}},
			(1 + cosine([]float64{1, 0}, []float64{rare, common})) / 2,
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := likenesses(t, []suite.Test{c.test, {Steps: "lamp"}, {Steps: "lamp"}, {Steps: "fan"}}, c.change)
			if math.Abs(got[0]-c.want) > 1e-5 || got[3] != 0 {
				t.Errorf("got %v; want %v first", got, c.want)
			}
		})
	}
}

func TestAHabitLowersTheWorthOfAWord(t *testing.T) {
	door := NewQuery(&suite.ProductChange{Text: "door"})
	habits := (*Habits)(nil).With([]Query{door, door}).With([]Query{door, NewQuery(&suite.ProductChange{Text: "fan"})})
	// 20 changes are assumed beside these 4, and half of those have a word such as "fix".
	for stem, changes := range map[string]float64{"lamp": 0, "door": 3, "fix": 10} {
		word := NewQuery(&suite.ProductChange{Text: stem}).whole[Words][0]
		if got, want := habits.worth(Words, word), math.Log(24/(changes+0.5))/math.Log(48); math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is worth %v; want %v", stem, got, want)
		}
	}
}

func TestAWordThatNearlyEveryTestHasTellsNothing(t *testing.T) {
	for _, c := range []struct{ tests, withDoor, shared int }{{5, 5, 1}, {6, 6, 0}, {10, 8, 1}, {10, 9, 0}} {
		tests := slices.Repeat([]suite.Test{{Steps: "lamp"}}, c.tests)
		for i := range c.withDoor {
			tests[i].Steps = "door"
		}
		index, err := NewIndex(t.Context(), tests, nil)
		testbed.Must(t, err)
		door := NewQuery(&suite.ProductChange{Text: "door"})
		if got := index.NewMatcher(nil).Shared(&door)(0); len(got) != c.shared {
			t.Errorf("where %d of %d tests have it, the shared words are %q", c.withDoor, c.tests, got)
		}
	}
}

func TestTheNextIndexReadsATestAgainIfItsRequirementIsRetitled(t *testing.T) {
	tests := []suite.Test{{Requirements: []string{"R-1"}}, {Steps: "fan"}}
	first, err := NewIndex(t.Context(), tests, map[string]string{"R-1": "door"})
	testbed.Must(t, err)
	next, err := first.Next(t.Context(), tests, []int32{0, 1}, map[string]string{"R-1": "lamp"})
	testbed.Must(t, err)
	for word, want := range map[string]int{"door": 0, "lamp": 1, "fan": 1} {
		if hits := next.NewMatcher(nil).Speakers(new(NewQuery(&suite.ProductChange{Text: word}))); len(hits) != want {
			t.Errorf("%s has the hits %+v", word, hits)
		}
	}
}
