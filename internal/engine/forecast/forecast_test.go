package forecast

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// project is a made-up one, whose tests are T000 and on, in order of distinctness.
type project struct {
	Suite
	Input
	Results []*suite.Result
}

func id(test int) string { return fmt.Sprintf("T%03d", test) }

func newProject(tests int) *project {
	p := &project{Input: Input{Weights: Shipped()}}
	for t := range tests {
		p.Tests = append(p.Tests, suite.Test{ID: id(t), Title: fmt.Sprintf("check item%03d of group%03d", t, t%17)})
		p.Groups = append(p.Groups, 0)
		p.Order = append(p.Order, int32(t))
	}
	return p
}

// release runs the first so many tests. Each that fails has a defect of its own.
func (p *project) release(ran int, failed ...int) {
	name := fmt.Sprint("r", len(p.Releases))
	p.Releases = append(p.Releases, suite.Release{Name: name, Total: len(p.Tests), Selected: len(p.Tests) / 4})
	for t := range ran {
		result := &suite.Result{Test: id(t), Status: suite.Passed, Release: name}
		if slices.Contains(failed, t) {
			result.Status = suite.Failed
			result.Defects = []string{fmt.Sprint(name, "-", t)}
		}
		p.Results = append(p.Results, result)
	}
}

// runs gives one test results that name no release or defect: F for failed, p for passed, s for skipped.
func (p *project) runs(test int, outcomes string) {
	for _, outcome := range outcomes {
		status := map[rune]string{'F': suite.Failed, 'p': suite.Passed, 's': suite.Skipped}[outcome]
		p.Results = append(p.Results, &suite.Result{Test: id(test), Status: status})
	}
}

func (p *project) learn(t *testing.T) *Model {
	t.Helper()
	p.Runs = RunsOf(p.Results)
	p.Reader = &match.Reader{}
	p.Index = func(ctx context.Context, titles map[string]string) (*match.Index, error) {
		return match.NewIndex(ctx, p.Tests, titles)
	}
	model, err := Learn(t.Context(), p.Suite, p.Input)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func (p *project) forecast(t *testing.T, next suite.Release) *Forecast {
	t.Helper()
	f, err := p.learn(t).Forecast(t.Context(), &next, nil)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *Forecast) valuesOf(s *signal) []float64 { return f.evidence[slices.Index(signals, s)] }

func first(n int) (tests []int32) {
	for t := range int32(n) {
		tests = append(tests, t)
	}
	return tests
}

func TestLearning(t *testing.T) {
	shipped := Shipped()
	t.Run("where failures recur, they count for more and distinctness for less", func(t *testing.T) {
		p := newProject(200)
		for range Window {
			p.release(200, 150, 160, 170, 180, 190)
		}
		if w := p.learn(t).Weights; w["failures"] < 1.3*shipped["failures"] || w["distinctness"] >= shipped["distinctness"] {
			t.Errorf("learnt %v from %v", w, shipped)
		}
	})
	t.Run("where they never do, they count for less", func(t *testing.T) {
		p := newProject(200)
		for n := range Window {
			p.release(200, n, n+40, n+80, n+120)
		}
		if w := p.learn(t).Weights; w["failures"] > shipped["failures"]/2 {
			t.Errorf("learnt %v from %v", w, shipped)
		}
	})
	t.Run("where changes foretell faults, they count for more", func(t *testing.T) {
		p := newProject(200)
		for n := range Window {
			p.release(200, 100+n, 130+n, 160+n)
			for _, test := range []int{100 + n, 130 + n, 160 + n} {
				p.Releases[n].Changes = append(p.Releases[n].Changes, suite.ProductChange{ID: id(test), Text: fmt.Sprint(test)})
			}
		}
		if w := p.learn(t).Weights; w["match"] < 1.2*shipped["match"] {
			t.Errorf("learnt %v from %v", w, shipped)
		}
	})
	t.Run("a test that was not run is not taken to have passed", func(t *testing.T) {
		// Faults lie evenly among the 40 most distinct tests. That tells for distinctness only if the others ran too.
		learn := func(ran int) float64 {
			p := newProject(200)
			p.Weights = Weights{"distinctness": shipped["distinctness"]}
			for n := range Window {
				p.release(ran, n, 39-n)
			}
			return p.learn(t).Weights["distinctness"]
		}
		if part, whole := learn(40), learn(200); part > 1.01*shipped["distinctness"] || whole < 2*shipped["distinctness"] {
			t.Errorf("from a part it learnt %v, and from the whole %v", part, whole)
		}
	})
	t.Run("only the window counts", func(t *testing.T) {
		old, young := newProject(100), newProject(100)
		for range 30 {
			old.release(100, 90, 91, 92)
			young.release(100)
		}
		for n := range Window {
			old.release(100, n)
			young.release(100, n)
		}
		if !slices.Equal(old.forecast(t, suite.Release{}).Scores, young.forecast(t, suite.Release{}).Scores) {
			t.Error("releases before the window moved the scores")
		}
	})
	t.Run("flaky failures teach nothing", func(t *testing.T) {
		p := newProject(100)
		for test := range 100 {
			p.runs(test, map[bool]string{true: "FpFpFpFpFp", false: "pppppppppp"}[test >= 90])
		}
		if model := p.learn(t); !maps.Equal(model.Weights, shipped) || len(model.record.faults) > 0 {
			t.Errorf("learnt %v from %d faults", model.Weights, len(model.record.faults))
		}
	})
}

func TestFailures(t *testing.T) {
	p := newProject(100)
	records := []string{"FFFFFFFFFp", "pppppppppF", "Fppppppppp", "", "pppppppppp"}
	for test, outcomes := range records {
		p.runs(test, outcomes)
	}
	p.runs(5, "ssssssssss")
	for test := 6; test < 100; test++ {
		p.runs(test, "pppppppppp")
	}
	values := p.forecast(t, suite.Release{}).valuesOf(&failureSignal)
	for test := 1; test < len(records); test++ {
		if values[test-1] <= values[test] {
			t.Errorf("%q has %v, and %q has %v", records[test-1], values[test-1], records[test], values[test])
		}
	}
	if values[5] != values[3] {
		t.Errorf("a test that was only skipped has %v, and one with no result %v", values[5], values[3])
	}
}

func TestFailuresCountWhenOtherTestsHaveNoResults(t *testing.T) {
	for _, outcomes := range []string{"FFFFFFFFFp", "F"} {
		t.Run(outcomes, func(t *testing.T) {
			p := newProject(100)
			p.runs(99, outcomes)
			if scores := p.forecast(t, suite.Release{}).Scores; scores[99] != slices.Max(scores) {
				t.Errorf("the least distinct test scores %v, and the most distinct %v", scores[99], scores[0])
			}
		})
	}
}

func TestAChangeThatNoTestSpeaksToPromisesNothing(t *testing.T) {
	p := newProject(100)
	for n := range Window { // changes have always foretold the faults, among the least distinct tests
		p.release(100, 80+n)
		p.Releases[n].Changes = changeOf(fmt.Sprintf("item%03d", 80+n)).Changes
	}
	kept := append(first(10), 42)
	none := p.forecast(t, suite.Release{}).Gauge(first(100), false).Risk(kept)
	f := p.forecast(t, changeOf("item042 in a long note on compilers, linkers, caches and charts"))
	if unmatched := f.Gauge(first(100), false).Risk(kept); *unmatched != *none || none.Caught > 0.3 {
		t.Errorf("it has %+v, and no change %+v", unmatched, none)
	}
	if matched := f.Gauge(first(100), true).Caught(kept); matched < 0.7 {
		t.Errorf("were it matched, it would catch %v", matched)
	}
}

func TestPublicSuitesAloneNeverPromiseNearlyAll(t *testing.T) {
	kept := append(first(29), 42)
	if got := newProject(100).forecast(t, changeOf("item042")).Gauge(first(100), true).Caught(kept); got > 0.93 || got < 0.8 {
		t.Errorf("with the one test that matches, 30%% catch %v", got)
	}
}

func TestFlakyTestsDoNotTakeOver(t *testing.T) {
	for name, defects := range map[string][]string{"with no defect": nil, "with one ticket": {"FLAKY-1"}} {
		t.Run(name, func(t *testing.T) {
			p := newProject(100)
			for test := range 100 {
				p.runs(test, map[bool]string{true: "pFpFpFpFpF", false: "pppppppppp"}[test >= 60])
			}
			for i := range p.Results {
				if p.Results[i].Status == suite.Failed {
					p.Results[i].Defects = defects
				}
			}
			scores := p.forecast(t, suite.Release{}).Scores
			best := first(100)
			slices.SortFunc(best, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
			if slices.Max(best[:30]) >= 60 {
				t.Errorf("the best 30 are %v, and those from 60 are flaky", best[:30])
			}
		})
	}
}

func TestATestThatComesBackKeepsItsPast(t *testing.T) {
	p := newProject(50)
	p.release(50, 49)
	p.release(49)
	p.release(49)
	f := p.forecast(t, suite.Release{Added: []string{id(49)}})
	reason := f.Explain(t.Context(), slices.Repeat([]bool{true}, 50), true).Reasons[49]
	if reason != (Reason{History, "failed in its only run (r0-49)"}) || f.valuesOf(&editSignal) != nil {
		t.Errorf("its reason is %+v, and the edits are %v", reason, f.valuesOf(&editSignal))
	}
}

func TestRisk(t *testing.T) {
	riskOf := func(p *project, kept int) schema.Risk {
		return *p.forecast(t, suite.Release{}).Gauge(first(len(p.Tests)), false).Risk(first(kept))
	}
	unknown := riskOf(newProject(400), 100)
	t.Run("with no history it says so, and is wide", func(t *testing.T) {
		if !strings.Contains(unknown.Basis, "public suites only") || unknown.High-unknown.Low < 0.35 {
			t.Errorf("got %+v", unknown)
		}
	})
	t.Run("it grows with the selection, and is sure only of the whole", func(t *testing.T) {
		var last schema.Risk
		for _, kept := range []int{1, 50, 200, 399, 400} {
			risk := riskOf(newProject(400), kept)
			if risk.Caught <= last.Caught || risk.Low > risk.Caught || risk.High < risk.Caught || (risk.Caught == 1) != (kept == 400) {
				t.Errorf("%d tests give %+v, after %+v", kept, risk, last)
			}
			last = risk
		}
	})
	history := func(ran, firstFault int) *project {
		p := newProject(400)
		p.Weights = Weights{"distinctness": 1.5}
		p.Fixed = true
		for n := range Window {
			p.release(ran, firstFault+2*n, firstFault+2*n+1)
		}
		return p
	}
	t.Run("faults that the selection would have caught raise and narrow it", func(t *testing.T) {
		risk := riskOf(history(400, 0), 100)
		if risk.Low < 0.8 || risk.Basis != "40 faults in 20 releases of this project" {
			t.Errorf("got %+v", risk)
		}
	})
	t.Run("faults that it would have missed lower it", func(t *testing.T) {
		if risk := riskOf(history(400, 300), 100); risk.High > 0.3 {
			t.Errorf("got %+v", risk)
		}
	})
	for name, defects := range map[string][]string{"an open bug": {"BUG-1"}, "a test that keeps failing": nil} {
		t.Run(name+" counts once", func(t *testing.T) {
			p := newProject(400)
			for range Window {
				p.release(400, 7)
				p.Results[len(p.Results)-400+7].Defects = defects
			}
			if risk := riskOf(p, 20); risk.Low > 0.5 || !strings.HasPrefix(risk.Basis, "1 fault in 1 release") {
				t.Errorf("got %+v", risk)
			}
		})
	}
	t.Run("results of tests that were never in the suite make no release whole", func(t *testing.T) {
		p := history(100, 0)
		for _, release := range p.Releases {
			for n := range 300 {
				p.Results = append(p.Results, &suite.Result{Test: fmt.Sprint("unit", n), Status: suite.Passed, Release: release.Name})
			}
		}
		if risk := riskOf(p, 100); risk != riskOf(history(100, 0), 100) {
			t.Errorf("got %+v", risk)
		}
	})
	t.Run("releases that ran only the selection prove nothing, and widen it", func(t *testing.T) {
		risk := riskOf(history(100, 0), 100)
		if risk.Caught != unknown.Caught || risk.Low >= unknown.Low || !strings.Contains(risk.Basis, "20 releases ran only selected tests") {
			t.Errorf("got %+v, and with no history %+v", risk, unknown)
		}
	})
}

func TestScoresAreTheSameInAnyOrderAndOnAnyCores(t *testing.T) {
	p := newProject(300)
	var changes []suite.ProductChange
	for n := range 100 {
		changes = append(changes, suite.ProductChange{ID: fmt.Sprint(n), Text: fmt.Sprintf("check group%03d item%03d", n%17, 3*n)})
	}
	for n := range 5 {
		p.release(300, n, 200+n)
		p.Releases[n].Changes = changes[:20*n]
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := p.forecast(t, suite.Release{Changes: changes}).Scores
	runtime.GOMAXPROCS(7)
	changes = slices.Clone(changes)
	slices.Reverse(changes)
	if !slices.Equal(p.forecast(t, suite.Release{Changes: changes}).Scores, want) {
		t.Error("the scores differ")
	}
}
