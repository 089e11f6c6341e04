package forecast

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func changeOf(text string) suite.Release {
	return suite.Release{Changes: []suite.ProductChange{{ID: "c", Text: text}}}
}

// linked gives the first tests to requirements of some sizes. The other tests have none.
func (p *project) linked(sizes ...int) *project {
	test := 0
	for n, size := range sizes {
		for range size {
			p.Tests[test].Requirements = []string{fmt.Sprint("R-", n)}
			p.Groups[test] = int32(n + 1)
			test++
		}
	}
	return p
}

func TestATestOfASmallRequirementCountsForMore(t *testing.T) {
	values := newProject(20).linked(1, 3).forecast(t, changeOf("item007")).valuesOf(&sizeSignal)
	expectNear(t, "the only test", values[0], 0)
	expectNear(t, "one of three", values[1], -math.Log(3))
	expectNear(t, "a test with no requirement", values[9], -math.Log(3)*3/4)
}

func TestEachFurtherTestOfARequirementIsWorthLess(t *testing.T) {
	f := newProject(20).linked(3).forecast(t, changeOf("item007"))
	worths := f.Worths()
	for test, want := range map[int]float64{0: 0, 1: math.Log(2), 2: math.Log(3), 9: math.Log(6) / 3} {
		expectNear(t, "the loss of "+id(test), f.Scores[test]-worths[test], damping*want)
	}
}

func TestAnEditCountsForLessAmongManyAndWithAge(t *testing.T) {
	p := newProject(100)
	p.release(0)
	p.Releases[0].Edited = []string{id(50)}
	var next suite.Release
	for test := range 20 {
		next.Edited = append(next.Edited, id(test))
	}
	f := p.forecast(t, next)
	values := f.valuesOf(&editSignal)
	expectNear(t, "one of twenty edits", values[0], math.Log1p(1))
	expectNear(t, "an earlier edit", values[50], math.Log1p(2*decay/math.Log2(2.1)))
	for test, want := range map[int32]string{0: "new or edited since the last release", 50: "new or edited 1 release ago", 60: ""} {
		if got := editReason(f, test).Detail; got != want {
			t.Errorf("test %d has the reason %q, want %q", test, got, want)
		}
	}
}

func TestRecentAndConfirmedFailuresCountMost(t *testing.T) {
	failed := outcome{failed: true}
	failures, runs := decayed([]run{{0, failed}, {0, outcome{failed: true, defects: []string{"D"}}}, {}, {1, failed}}, 1)
	expectNear(t, "the count of failures", failures, unconfirmed*decay*decay+decay)
	expectNear(t, "the count of runs", runs, decay*decay+decay+1)
}

func TestTestsWithNoResultsMakeFailureLessUsual(t *testing.T) {
	p := newProject(4)
	p.runs(0, "F")
	usual := (unconfirmed / 4) / (0.25 + 0.5) // three quarters have no result, which is a half beyond half
	expectNear(t, "a test with no result", p.forecast(t, suite.Release{}).valuesOf(&failureSignal)[3], math.Log1p(rateScale*usual))
}

func TestPassesOnRerunsMakeATestFlaky(t *testing.T) {
	for reruns, want := range map[int]bool{2: false, 3: true} {
		if got := isFlaky(slices.Repeat([]run{{0, outcome{flaky: true}}}, reruns)); got != want {
			t.Errorf("after %d it is flaky: %t", reruns, got)
		}
	}
}

func TestTheReasonOfAFailureCountsItsRuns(t *testing.T) {
	p := newProject(10)
	p.runs(3, "pFF")
	if got := failureReason(p.forecast(t, suite.Release{}), 3).Detail; got != "failed in 2 of its last 3 runs" {
		t.Errorf("got %q", got)
	}
}

func TestAChangeSharesItsVote(t *testing.T) {
	for name, c := range map[string]struct{ scale, foreseen float64 }{
		"a clear one":               {1, 1 - unforeseen},
		"one that is half of faint": {faint / 0.4 / 2, (1 - unforeseen) / 4},
	} {
		shares := []float64{1, 1, 1}
		size := favour(shares, []float32{float32(0.3 * c.scale), float32(0.4 * c.scale), 0}, 1)
		expectNear(t, "the size of "+name, size, 0.5*c.scale)
		expectNear(t, "the best test's share of "+name, shares[1]/floats.Sum(shares), c.foreseen*16/25+(1-c.foreseen)/3)
	}
}

func TestATestThatMatchesNothingKeepsItsShareOfTheUnforeseen(t *testing.T) {
	p := newProject(50)
	p.Weights["match"] = 1
	p.Tests[7].Title = "zebra"
	values := p.forecast(t, changeOf("zebra")).valuesOf(&matchSignal)
	expectNear(t, "its value", values[20], math.Log(unforeseen))
}

// withMeanings makes the change "vehicle" mean the same as the test 3, and no other.
func (p *project) withMeanings() *match.Meanings {
	p.Meanings = &match.Meanings{Vectors: map[string]match.Meaning{
		"vehicle":        match.NewMeaning([]float32{1, 0}),
		"weather":        match.NewMeaning([]float32{0, 1}),
		p.Tests[3].Title: match.NewMeaning([]float32{1, 0}),
	}}
	return p.Meanings
}

func TestAChangeMatchesByItsMeaning(t *testing.T) {
	p := newProject(10)
	meanings := p.withMeanings()
	model := p.learn(t)
	expectNear(t, "the weight of words beside it", model.Weights["match"], besideMeaning*Shipped()["match"])
	f, err := model.Forecast(t.Context(), &suite.Release{Changes: []suite.ProductChange{{ID: "a", Text: "vehicle"}, {ID: "b", Text: "weather"}}}, meanings)
	testbed.Must(t, err)
	values := f.valuesOf(&meaningSignal)
	expectNear(t, "the test that is meant", values[3], math.Log((math.Exp(1/sharpness)+1)/2))
	expectNear(t, "another", values[4], 0)
	e := f.Explain(t.Context(), slices.Repeat([]bool{true}, 10), true)
	if e.Reasons[3].Detail != "matches a (by its meaning)" || !slices.Equal(e.Changes["a"].Kept, []int32{3}) {
		t.Errorf("got %+v", e)
	}
}

func TestAnExplanationGivesEachTestItsBestChange(t *testing.T) {
	p := newProject(40).linked(3)
	p.runs(7, "F")
	f := p.forecast(t, suite.Release{Changes: []suite.ProductChange{
		{ID: "a", Text: "item007 and item008"},
		{ID: "b", Text: "item008"},
		{ID: "c", Text: "item008"},
		{ID: "d", Text: "polish", Requirements: []string{"R-0"}},
	}})
	kept := slices.Repeat([]bool{true}, 40)
	kept[2] = false
	e := f.Explain(t.Context(), kept, true)
	for test, want := range map[int32]string{8: "matches b (item008, 008)", 1: "matches d (a test of R-0)", 30: ""} {
		if got := e.Reasons[test].Detail; got != want {
			t.Errorf("test %d has the reason %q, want %q", test, got, want)
		}
	}
	if got := e.Changes["d"]; len(got.Kept) != 2 || got.Skipped != 1 {
		t.Errorf("the change of a requirement has %+v", got)
	}
}

func TestLiftsAreAboveTheMedian(t *testing.T) {
	lifts := newProject(5).forecast(t, suite.Release{Edited: []string{id(0), id(1), id(2)}}).Lifts(true)
	if lifts[0] != 0 || lifts[4] >= 0 {
		t.Errorf("with most tests edited, the lifts are %v", lifts)
	}
}

func TestThePartsOfOneChangeMustAgree(t *testing.T) {
	p := newProject(20)
	p.Weights = Weights{"match": 1, "pairs": 0.5}
	p.Tests[1].Title = "lock door"
	p.Tests[2].Title = "door lock"
	f := p.forecast(t, changeOf("lock the door"))
	// The words favour both tests by 1 + 4 × 20 / 2, and the pair one of them by 1 + 4 × 20.
	expectNear(t, "the lift by words alone", f.Scores[2]-f.Scores[0], math.Log(41))
	expectNear(t, "what the pair adds", f.Scores[1]-f.Scores[2], 0.5*math.Log(81))
	if f.valuesOf(&stringSignal) != nil {
		t.Error("a part that is switched off has values")
	}
}

func TestADiffFindsTheTestsOfItsStrings(t *testing.T) {
	p := newProject(20)
	p.Tests[13].Steps = "It says that the key is not known"
	p.Tests[3].Steps = "It says that a known key is lost"
	release := changeOf("wip")
	release.Changes[0].Diff = `+fail("the key is not known")`
	f := p.forecast(t, release)
	if values := f.valuesOf(&stringSignal); slices.Max(values) != values[13] || f.Scores[13] < f.Scores[3] {
		t.Errorf("the strings give %v, and the scores are %v", values, f.Scores)
	}
	if got := f.Explain(t.Context(), slices.Repeat([]bool{true}, 20), true).Reasons[13].Detail; got != "matches c (by its diff)" {
		t.Errorf("the reason is %q", got)
	}
}

func TestEverydayWordsLiftNothingAndOneOtherLittle(t *testing.T) {
	p := newProject(100)
	for test := range 20 {
		p.Tests[test].Steps = "Read the version"
		p.Tests[20+test].Steps = "Set a low voltage"
	}
	p.Tests[99].Title = "Print on both sides"
	changes := []suite.ProductChange{{ID: "a", Text: "Bump the version"}, {ID: "b", Text: "Low latency caches"}, {ID: "c", Text: "Print both sides"}}
	lifts := p.forecast(t, suite.Release{Changes: changes}).Lifts(true)
	if lifts[0] != 0 || lifts[20] <= 0 || lifts[20] > lifts[99]/2 {
		t.Errorf("the bump lifts a test by %v, the one word by %v, and the feature by %v", lifts[0], lifts[20], lifts[99])
	}
}
