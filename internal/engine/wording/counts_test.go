package wording

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func follow(t *testing.T, c *Counts, texts []string, origins []int32) []int32 {
	t.Helper()
	unchanged, err := c.Follow(t.Context(), origins, func(test int) string { return texts[test] })
	if err != nil {
		t.Fatal(err)
	}
	return unchanged
}

func countFresh(t *testing.T, texts []string) *Counts {
	c := &Counts{}
	follow(t, c, texts, slices.Repeat([]int32{-1}, len(texts)))
	return c
}

func inPlaceBut(n int, edited ...int) []int32 {
	origins := make([]int32, n)
	for t := range origins {
		origins[t] = int32(t)
	}
	for _, t := range edited {
		origins[t] = -1
	}
	return origins
}

// described has the hash and the square of each phrase of each test.
func described(c *Counts) (all [][][2]uint64) {
	for _, phrases := range c.Tests {
		var own [][2]uint64
		for _, p := range phrases {
			own = append(own, [2]uint64{c.Hashes()[p], uint64(c.Squares[p])})
		}
		all = append(all, own)
	}
	return all
}

func suiteOf(n int) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = fmt.Sprintf("check part%d\nopen the door\nturn knob%d", i, i/4)
	}
	return texts
}

func TestPhrasesAreDistinctAndWeighedByTheirRarity(t *testing.T) {
	c := countFresh(t, []string{"t\na b\nA b", "t\nb"})
	var got []float64
	for _, phrase := range c.Tests[0] {
		got = append(got, math.Round(100*math.Sqrt(float64(c.Squares[phrase])/Unit)))
	}
	common := math.Round(100 * math.Log(1+2.0/2))
	rare := math.Round(100 * math.Log(1+2.0/1))
	// The title's word counts twice, and then come a, b and their pair.
	if want := []float64{common, common, rare, common, rare}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnEditChangesOnlyTheTestsThatShareItsRarePhrases(t *testing.T) {
	texts := suiteOf(1000)
	c := countFresh(t, texts)
	texts[0] = "check part0\nshut the door\nturn knob7"
	var changed []int
	for test, origin := range follow(t, c, texts, inPlaceBut(len(texts), 0)) {
		if origin < 0 {
			changed = append(changed, test)
		}
	}
	if want := []int{0, 1, 2, 3, 28, 29, 30, 31}; !slices.Equal(changed, want) {
		t.Errorf("got %v, want %v", changed, want)
	}
	if !slices.EqualFunc(described(c), described(countFresh(t, texts)), slices.Equal) {
		t.Error("the counts are not those of a fresh start")
	}
}

func TestDeadPhrasesDoNotPileUp(t *testing.T) {
	texts := suiteOf(4)
	c := countFresh(t, texts)
	start := len(c.Squares)
	for edit := range 200 {
		texts[0] = fmt.Sprintf("check new%d\nturn knob0", edit)
		follow(t, c, texts, inPlaceBut(len(texts), 0))
	}
	if len(c.Squares) > 3*start {
		t.Errorf("%d phrases grew to %d", start, len(c.Squares))
	}
}

func TestCountingOnTwoCoresFindsEachTestsOwnPhrases(t *testing.T) {
	// These fill many stretches, and more than the arena, while one line keeps coming back.
	long := strings.Repeat("turn the knob ", 700)
	texts := make([]string, 3000)
	for i := range texts {
		texts[i] = fmt.Sprintf("check part%d\nopen the door\n%s %d", i, long, i)
	}
	c := countFresh(t, texts)
	for test := 0; test < len(texts); test += 37 {
		var got []uint64
		for _, phrase := range c.Tests[test] {
			got = append(got, c.Hashes()[phrase])
		}
		if alone := countFresh(t, texts[test:test+1]); !slices.Equal(got, alone.Hashes()) {
			t.Fatalf("test %d has %d phrases, and other ones alone", test, len(got))
		}
	}
}
