package forecast

import (
	"math"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

// lessonOf has one signal, distinctness, with a value for each test.
func lessonOf(values []float64, faults ...[]int32) (_ Lesson, signal int) {
	signal = slices.Index(signals, &distinctSignal)
	all := make(evidence, len(signals))
	all[signal] = values
	return newLesson(all, first(len(values)), faults), signal
}

func TestTheDerivativesOfALesson(t *testing.T) {
	l, signal := lessonOf([]float64{0, 2}, []int32{1}, []int32{1})
	l.Worth = 3
	slope, curvature := l.derivatives(Weights{}, signal, make([]float64, l.tests)) // both tests have the same chance
	expectNear(t, "the slope", slope, 3*2*(2-1))
	expectNear(t, "the curvature", curvature, 3*2*1)
}

func TestAFitEndsWhereTheFaultsAndThePriorBalance(t *testing.T) {
	l, signal := lessonOf([]float64{0, -1}, []int32{0}, []int32{0}, []int32{0}, []int32{0}, []int32{0}, []int32{0}, []int32{0}, []int32{0})
	l.Worth = 2
	const start, scale = 1.5, 0.15
	weights := Fit([]Lesson{l}, Weights{"distinctness": start})
	strayed := weights["distinctness"] - start
	slope, _ := l.derivatives(weights, signal, make([]float64, l.tests))
	if pull := 2 * strayed / (scale*scale + strayed*strayed); strayed <= 0 || math.Abs(slope-pull) > 0.1 {
		t.Errorf("at %v the faults pull by %v, and the prior by %v", weights, slope, pull)
	}
}

func TestHugeScoresStillGiveChances(t *testing.T) {
	expectNear(t, "the better test's chance", toChances([]float64{1000, 1000 + math.Log(3)})[1], 0.75)
}

func TestRoundsAreInTheOrderInWhichTheyRan(t *testing.T) {
	p := newProject(3)
	p.runs(0, "pp")
	p.release(1)
	for _, name := range []string{"never requested", "nor this"} {
		p.Results = append(p.Results, &suite.Result{Test: id(0), Status: suite.Passed, Release: name})
	}
	p.release(1)
	for i, r := range p.learn(t).past.runs[0] {
		if int(r.round) != i {
			t.Errorf("run %d is in round %d", i, r.round)
		}
	}
}

func TestANewTestHasOnlyComeBackIfItRanBeforeTheLastRelease(t *testing.T) {
	for name, c := range map[string]struct {
		next   suite.Release
		counts bool
	}{
		"it ran two releases ago":    {suite.Release{Added: []string{id(0)}}, false},
		"it ran in the last release": {suite.Release{Added: []string{id(1)}}, true},
		"it never ran":               {suite.Release{Added: []string{id(2)}}, true},
		"it was edited":              {suite.Release{Edited: []string{id(0)}}, true},
	} {
		p := newProject(3)
		p.release(1)
		p.release(2)
		if got := p.forecast(t, c.next).valuesOf(&editSignal) != nil; got != c.counts {
			t.Errorf("%s, and counts as an edit: %t", name, got)
		}
	}
}

func TestAFaultIsCaughtHalfwayThroughItsFirstTest(t *testing.T) {
	l, _ := lessonOf([]float64{math.Log(3), 0}, []int32{1}, []int32{0, 1})
	var r record
	r.add(&l, &round{Release: suite.Release{Total: 2}, ranInAll: 2}, Weights{"distinctness": 1})
	expectNear(t, "the mass for the later test", r.faults[0], 0.75+0.125)
	expectNear(t, "the mass for both", r.faults[1], 0.375)
}

func TestTheFaultsOfOneReleaseCountForNoMoreThanTen(t *testing.T) {
	noChange := NoChange.PublicCurve()
	g := &Gauge{tests: 2, public: noChange, record: &record{releases: 1, faults: slices.Repeat([]float64{0.5}, 40)}}
	belief := g.belief(0.5, 1)
	expectNear(t, "the weight of those caught", belief.Alpha, publicFaults*noChange.At(0.5, 0.5)+releaseFaults)
}

func TestTheBasisSaysWhetherPublicSuitesStillWeigh(t *testing.T) {
	for faults, want := range map[int]string{
		0:  "public suites only, since this project has no history of faults to go by",
		29: "29 faults in 3 releases of this project, and public suites",
		30: "30 faults in 3 releases of this project",
	} {
		if got := (&record{releases: 3, faults: make([]float64, faults)}).basis(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOneChangeHasACurveOfItsOwn(t *testing.T) {
	p := newProject(20)
	two := changeOf("item001")
	two.Changes = append(two.Changes, suite.ProductChange{ID: "d", Text: "item002"})
	if p.forecast(t, changeOf("item001")).caseOf(true) != OneChange || p.forecast(t, two).caseOf(true) != SeveralChanges {
		t.Error("a release has the curve of another number of changes")
	}
}
