package histories

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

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
	// Blind gives no changes. NoDiffs gives only their texts and paths, and TextsOnly not even the paths, as release notes do.
	Blind, NoDiffs, TextsOnly bool
	// Stranger, unless nil, is the history whose changes are given in place of the true ones.
	Stranger *History
	// Forgets gives no results and no earlier releases, as a new project has none.
	Forgets bool
	// Teaches keeps the Outcome's Lessons, which are large.
	Teaches bool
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
	// Kept is the share of the tests that the selection has.
	Kept float64
	// These come only from the strategy winnow.
	Risk schema.Risk
	Case forecast.Case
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
	history *History
	plan    engine.Plan
	earlier []suite.Release
	// results are the last few of each test, oldest first, as the service has them.
	results []suite.Result
}

// Play answers each release from its changes and what came before, and only then learns its results.
// The trials go side by side, so that they share the vectors of one suite at a time.
func (h *History) Play(ctx context.Context, trials ...Trial) ([]*Outcome, error) {
	players := make([]*player, len(trials))
	outcomes := make([]*Outcome, len(trials))
	for i, trial := range trials {
		players[i] = &player{Trial: trial, history: h, plan: h.plan}
		outcomes[i] = &players[i].Outcome
		if trial.Adjust != nil {
			trial.Adjust(&players[i].plan)
		}
	}
	latest := &engine.Embedded{}
	for _, r := range h.releases {
		embed := sync.OnceValues(func() (_ *engine.Embedded, err error) {
			latest, err = latest.Next(ctx, &h.plan, r.tests, nil) // the default plan needs no plugin
			return latest, err
		})
		for _, p := range players {
			if err := p.play(ctx, r, embed); err != nil {
				return nil, fmt.Errorf("%s, release %d: %w", h.Name, r.Number, err)
			}
		}
	}
	return outcomes, nil
}

// changesOf returns those that the trial gives for a release.
func (p *player) changesOf(r *release) []suite.ProductChange {
	if p.Blind {
		return nil
	}
	changes := slices.Clone(r.Changes)
	for i := range changes {
		if p.Stranger != nil {
			others := p.Stranger.releases[r.Number%len(p.Stranger.releases)].Changes
			id := changes[i].ID
			changes[i] = others[i%len(others)]
			changes[i].ID = id
		}
		if p.NoDiffs || p.TextsOnly {
			changes[i].Diff = ""
		}
		if p.TextsOnly {
			changes[i].Paths = nil
		}
	}
	return changes
}

func (p *player) play(ctx context.Context, r *release, embed func() (*engine.Embedded, error)) error {
	changes := p.changesOf(r)
	var kept []int32
	if len(r.Faults) > 0 || p.SelectedOnly {
		embedded, err := embed()
		if err != nil {
			return err
		}
		if kept, err = p.answer(ctx, r, changes, *embedded.Prepare(&p.plan, p.facts(r))); err != nil {
			return err
		}
	}
	if p.Forgets {
		return nil
	}
	record := history.Abridge(history.With(r.edits, changes))
	record.Name = fmt.Sprint(r.Number)
	record.Total = len(r.tests)
	record.Selected = len(kept)
	p.earlier = append(p.earlier, record)
	p.earlier = p.earlier[max(0, len(p.earlier)-history.Window):]
	p.results = recent(append(p.results, p.run(r, record.Name, kept)...))
	return nil
}

func (p *player) facts(r *release) engine.Facts {
	facts := engine.Facts{Results: p.results, Earlier: p.earlier, Deleted: map[string]bool{}, Meanings: p.Meanings}
	present := suite.Index(r.tests)
	for i := range p.results {
		if present[p.results[i].Test] == nil {
			facts.Deleted[p.results[i].Test] = true
		}
	}
	return facts
}

// answer selects for each cause of a fault alone, and then for the release. It returns the selection that is run.
func (p *player) answer(ctx context.Context, r *release, changes []suite.ProductChange, q engine.Prepared) ([]int32, error) {
	edits := r.edits
	if p.Forgets {
		edits = suite.Release{}
	}
	for i, cause := range changes {
		faults := slices.DeleteFunc(slices.Clone(r.Faults), func(f fault) bool { return !strings.HasPrefix(f.ID, cause.ID) })
		if len(faults) == 0 {
			continue
		}
		q.Facts.Release = history.With(edits, changes[i:i+1])
		if _, err := p.try(ctx, r, q, faults, true); err != nil {
			return nil, err
		}
	}
	q.Facts.Release = history.With(edits, changes)
	return p.try(ctx, r, q, r.Faults, false)
}

// recent drops all but the last few results of each test.
func recent(results []suite.Result) []suite.Result {
	left := map[string]int{}
	for i := range results {
		left[results[i].Test]++
	}
	return slices.DeleteFunc(results, func(r suite.Result) bool {
		left[r.Test]--
		return left[r.Test] >= ledger.RecentRuns
	})
}

// try selects at each budget, and returns the last selection.
func (p *player) try(ctx context.Context, r *release, q engine.Prepared, faults []fault, oneChange bool) (_ []int32, err error) {
	plan := p.plan
	q.Plan = &plan
	budgets := ReleaseBudgets
	if oneChange {
		plan.Method.Coverage = settings.CoverNone
		budgets = ChangeBudgets
	}
	var s *engine.Selection
	for _, budget := range budgets {
		plan.Budget = fmt.Sprint(budget, "%")
		if s, err = q.Select(ctx); err != nil {
			return nil, err
		}
		catch := Catch{OneChange: oneChange, Budget: budget, Kept: float64(len(s.Kept)) / float64(s.Total())}
		if s.Forecast != nil {
			catch.Risk = *s.Gauge.Risk(s.Kept)
			catch.Mass = s.Gauge.Mass(s.Kept)
			catch.Case = s.Gauge.Case
		}
		for _, f := range faults {
			catch.Kind = f.Kind
			catch.Caught = slices.ContainsFunc(r.places(f), func(t int32) bool { return slices.Contains(s.Kept, t) })
			p.Catches = append(p.Catches, catch)
		}
	}
	if p.Teaches && len(faults) > 0 {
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
		place, ok := slices.BinarySearchFunc(r.tests, id, func(t suite.Test, id string) int { return cmp.Compare(t.ID, id) })
		if ok {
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
