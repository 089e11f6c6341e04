package match

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
)

var car = []suite.Test{
	{ID: "door", Title: "Lock the door", Steps: "It says: the key is not known"},
	{ID: "horn", Title: "Sound the horn", Steps: "It is known that the key is pressed"},
	{ID: "lamp", Title: "Dim the lamp", Steps: "Turn the knob to 100"},
}

const carDiff = `--- a/car.go
+++ b/car.go
@@ -1 +1,3 @@ func dimLamps() {
-	soundHorn(turbo, 7)
+	fail("The key is not known\n")
+	fail("key swordfish is pressed")
+	token := Ab3door9Xq100zK7 + hunterTwo
`

// hitsOf returns the likeness of each test to one part of a diff.
func hitsOf(t *testing.T, diff string, part Part) map[string]float32 {
	t.Helper()
	index, err := NewIndex(t.Context(), car, nil)
	if err != nil {
		t.Fatal(err)
	}
	q := NewQuery(&suite.ProductChange{Text: "wip", Diff: diff})
	found := map[string]float32{}
	for test, likeness := range index.NewMatcher(nil).Likeness(&q, part) {
		if likeness > 0 {
			found[car[test].ID] = likeness
		}
	}
	return found
}

func TestEachPartOfADiffFindsItsOwnTests(t *testing.T) {
	for part, want := range map[Part]string{Words: "[door horn lamp]", Pairs: "[door horn lamp]", Strings: "[door horn]"} {
		if got := fmt.Sprint(slices.Sorted(maps.Keys(hitsOf(t, carDiff, part)))); got != want {
			t.Errorf("part %d finds %s", part, got)
		}
	}
	if got := hitsOf(t, carDiff, Strings); got["door"] < 2*got["horn"] {
		t.Errorf("the strings give %v", got)
	}
}

func TestAMaskLeavesOnlyTheTestsWordsAndChangesNoMatch(t *testing.T) {
	masked := NewMask(WordsOf(car)).Apply(patch.Read(carDiff), mostDiffWords)
	const want = `+_ dim lamp
+_ " the key is not known "
+sound horn _
+_ " key _ is pressed "
+_ _ _ _
`
	if masked != want {
		t.Errorf("got\n%s", masked)
	}
	for part := range Parts {
		if got, want := hitsOf(t, masked, part), hitsOf(t, carDiff, part); !maps.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }) {
			t.Errorf("part %d gives %v, and unmasked %v", part, got, want)
		}
	}
}

func TestAWithheldWordMakesNoFalseRun(t *testing.T) {
	masked := NewMask(WordsOf(car)).Apply(patch.Read(`+say("key is swordfish pressed")`), mostDiffWords)
	if got := hitsOf(t, masked, Strings); len(got) > 0 {
		t.Errorf("%s matches %v", masked, got)
	}
}

func TestALargeFileDrownsNoOther(t *testing.T) {
	files := []patch.File{{Added: slices.Repeat([]string{"sound the horn"}, 100)}, {Added: []string{"dim"}}}
	if got := NewMask(WordsOf(car)).Apply(files, 8); got != "+sound the horn\n+dim\n+sound the horn\n" {
		t.Errorf("got %q", got)
	}
}

func TestAPairReachesOverStopWordsAndNoOthers(t *testing.T) {
	mask := NewMask(WordsOf(car))
	for diff, want := range map[string]int{"+lockDoor()": 1, "+// lock all of their doors": 1, "+lock(swordfish, door)": 0, "+lock()\n+door()": 0} {
		for _, sent := range []string{diff, mask.Apply(patch.Read(diff), mostDiffWords)} {
			if got := hitsOf(t, sent, Pairs); len(got) != want {
				t.Errorf("%q matches %v", sent, got)
			}
		}
	}
}
