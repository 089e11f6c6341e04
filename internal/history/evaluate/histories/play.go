package histories

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// The budgets that figures are the mean of, in percent. The last of a release's is the one that is run.
var (
	ReleaseBudgets = []int{20, 50, 30}
	ChangeBudgets  = []int{5, 10, 20}
)

// Trial says how a history is played.
type Trial struct {
	// Adjust changes the default plan. It may be nil.
	Adjust func(*engine.Plan)
	// SelectedOnly gives the results of only those tests that were selected.
	SelectedOnly bool
	// Blind gives no changes.
	Blind bool
	// Diffs gives the changes with their diffs.
	Diffs bool
	// Meanings has the meaning of every test and change. It may be nil.
	Meanings *match.Meanings
}

// Catch is what one selection made of one fault.
type Catch struct {
	Kind string
	// OneChange is true if the selection was for the fault's cause alone, with no coverage.
	OneChange bool
	Budget    int
	Caught    bool
	// Risk and Mass come only from the strategy winnow.
	Risk schema.Risk
	Mass float64
}

// Outcome is what playing a history in one trial gave.
type Outcome struct {
	Catches []Catch
	// Lessons has a lesson for each release with faults, and for each cause alone.
	Lessons []forecast.Lesson
}

// Mean returns the mean of some figure over the catches that match, in percent.
func (o *Outcome) Mean(of func(Catch) float64, counts func(Catch) bool) float64 {
	var sum, n float64
	for _, c := range o.Catches {
		if counts(c) {
			sum += of(c)
			n++
		}
	}
	return 100 * sum / n
}

// Caught is for Mean.
func Caught(c Catch) float64 {
	if c.Caught {
		return 1
	}
	return 0
}

// player holds what is known as a history goes on.
type player struct {
	Trial
	Outcome
	plan    engine.Plan
	earlier []suite.Release
	// results are the last few of each test, oldest first, as the service has them.
	results []suite.Result
}

// Play answers each release from its changes and what came before, and only then learns its results.
func (h *History) Play(ctx context.Context, trial Trial) (*Outcome, error) {
	p := &player{Trial: trial, plan: h.plan}
	if trial.Adjust != nil {
		trial.Adjust(&p.plan)
	}
	for _, r := range h.releases {
		changes := slices.Clone(r.Changes)
		for i := range changes {
			if trial.Diffs {
				changes[i].Diff = h.diffs[changes[i].ID]
			}
		}
		if err := p.play(ctx, r, changes); err != nil {
			return nil, fmt.Errorf("%s, release %d: %w", h.Name, r.Number, err)
		}
	}
	return &p.Outcome, nil
}

func (p *player) play(ctx context.Context, r *release, changes []suite.ProductChange) (err error) {
	facts := engine.Facts{Results: p.results, Earlier: p.earlier, Release: r.edits, Deleted: map[string]bool{}, Meanings: p.Meanings}
	for _, result := range p.results {
		if _, ok := r.find(result.Test); !ok {
			facts.Deleted[result.Test] = true
		}
	}
	for _, f := range r.Faults {
		cause := slices.IndexFunc(changes, func(c suite.ProductChange) bool { return strings.HasPrefix(f.ID, c.ID) })
		if cause < 0 || p.Blind {
			continue
		}
		facts.Release = history.With(r.edits, changes[cause:cause+1])
		if _, err := p.try(ctx, r, facts, []fault{f}, true); err != nil {
			return err
		}
	}

	if !p.Blind {
		facts.Release = history.With(r.edits, changes)
	}
	var kept []int32
	if len(r.Faults) > 0 || p.SelectedOnly {
		if kept, err = p.try(ctx, r, facts, r.Faults, false); err != nil {
			return err
		}
	}
	record := history.Abridge(facts.Release)
	record.Name = fmt.Sprint(r.Number)
	record.Total = len(r.tests)
	record.Selected = len(kept)
	p.earlier = append(p.earlier, record)
	p.earlier = p.earlier[max(0, len(p.earlier)-history.Window):]
	p.results = recent(slices.Concat(p.results, p.run(r, record.Name, kept)))
	return nil
}

func recent(results []suite.Result) (kept []suite.Result) {
	later := map[string]int{}
	for _, r := range slices.Backward(results) {
		later[r.Test]++
		if later[r.Test] <= ledger.RecentRuns {
			kept = append(kept, r)
		}
	}
	slices.Reverse(kept)
	return kept
}

// try selects at each budget, and returns the last selection.
func (p *player) try(ctx context.Context, r *release, facts engine.Facts, faults []fault, oneChange bool) ([]int32, error) {
	plan := p.plan
	budgets := ReleaseBudgets
	if oneChange {
		plan.Method.Coverage = settings.CoverNone
		budgets = ChangeBudgets
	}
	embedded, err := r.embedded()
	if err != nil {
		return nil, err
	}
	var s *engine.Selection
	for _, budget := range budgets {
		plan.Budget = fmt.Sprint(budget, "%")
		if s, err = embedded.Select(ctx, &plan, facts); err != nil {
			return nil, err
		}
		catch := Catch{OneChange: oneChange, Budget: budget}
		if s.Forecast != nil {
			catch.Risk = *s.Gauge.Risk(s.Kept)
			catch.Mass = s.Gauge.Mass(s.Kept)
		}
		for _, f := range faults {
			catch.Kind = f.Kind
			catch.Caught = slices.ContainsFunc(r.places(f), func(t int32) bool { return slices.Contains(s.Kept, t) })
			p.Catches = append(p.Catches, catch)
		}
	}
	if s.Forecast != nil && len(faults) > 0 {
		var places [][]int32
		for _, f := range faults {
			places = append(places, r.places(f))
		}
		p.Lessons = append(p.Lessons, s.Forecast.Lesson(places))
	}
	return s.Kept, nil
}

func (r *release) places(f fault) (places []int32) {
	for _, id := range f.Tests {
		if place, ok := r.find(id); ok {
			places = append(places, int32(place))
		}
	}
	return places
}

// run returns a release's results.
func (p *player) run(r *release, name string, kept []int32) (results []suite.Result) {
	defects := map[string][]string{}
	for i, f := range r.Faults {
		for _, id := range f.Tests {
			defects[id] = append(defects[id], fmt.Sprint("D-", name, "-", i))
		}
	}
	for t, test := range r.tests {
		result := suite.Result{Test: test.ID, Status: suite.Passed, Release: name, Defects: defects[test.ID]}
		if result.Defects != nil {
			result.Status = suite.Failed
		}
		if !p.SelectedOnly || slices.Contains(kept, int32(t)) {
			results = append(results, result)
		}
	}
	return results
}
