package engine

import (
	"maps"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/schema"
)

// Facts are what a recommendation depends on, beside the tests and the plan.
type Facts struct {
	// Requirements are those that are defined; the ones that tests name count too.
	Requirements []suite.Requirement
	// Results are as they were reported, oldest first. Other questions may share them, so they must not be changed.
	Results []suite.Result
	// Baseline is the suite at the last release, or nil if there was none.
	Baseline *suite.Suite
	// Skipped has the ids of the tests that earlier releases skipped, latest release first.
	Skipped []map[string]bool
	// Incumbent has the tests that the last release kept, if its budget was a time.
	Incumbent map[string]bool
	// Deleted has the ids of tests that once existed. A pin on one is a warning, not an error, and its results still count.
	Deleted map[string]bool
	// Release is what is new in the one that is asked for, and Earlier the same of those before it, oldest first.
	Release suite.Release
	Earlier []suite.Release
	// Candidate is nil unless the release continues another. Release then has only what is new since that one.
	Candidate *Candidate
	// Touched has the tests that the release's own branch adds or edits. They are kept.
	Touched map[string]bool
	// Newer has the project's tests that a hotfix lacks.
	Newer []suite.Test
	// Meanings is nil unless Engine.Prepare has set it.
	Meanings *match.Meanings
}

// NeedsBaseline reports whether rules look at what changed since the last release.
func NeedsBaseline(rules schema.Rules) bool { return on(rules.KeepChanged) || on(rules.CoverChanged) }

// ReleasesNeeded is how many earlier releases rules look back on for skipped tests.
func ReleasesNeeded(rules schema.Rules) int {
	if rules.MaxSkips == nil {
		return 0
	}
	return *rules.MaxSkips
}

// changedTests returns a test of whether a test is new or edited since the baseline.
func (f *Facts) changedTests() func(*suite.Test) bool {
	before := suite.Index(f.Baseline.Tests)
	return func(t *suite.Test) bool { return before[t.ID] == nil || t.IsEditOf(before[t.ID]) }
}

// changedRequirements returns a test of whether a requirement is new, or has another title or text.
func (f *Facts) changedRequirements() func(suite.Requirement) bool {
	before := map[string]suite.Requirement{}
	for _, r := range f.Baseline.AllRequirements() {
		before[r.ID] = r
	}
	return func(r suite.Requirement) bool {
		old, ok := before[r.ID]
		return !ok || old.Title != r.Title || old.Text != r.Text
	}
}

// namedRequirements has those that the release's changes name, which edited ones do too. Not all need exist.
func (f *Facts) namedRequirements() map[string]bool {
	named := map[string]bool{}
	for _, c := range f.Release.Changes {
		maps.Copy(named, suite.Set(c.Links()))
	}
	return named
}

// listedRequirements returns the requirements that the release's changes list, in order.
func (f *Facts) listedRequirements() (ids []string) {
	for _, c := range f.Release.Changes {
		ids = append(ids, c.Requirements...)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// currentStrays returns the strays among the latest results. Earlier strays are most likely of tests that were renamed or removed.
func (f *Facts) currentStrays(strays []results.Stray) []results.Stray {
	if len(strays) == 0 {
		return nil
	}
	hasResults := map[string]bool{}
	for i := range f.Results {
		hasResults[f.Results[i].Release] = true
	}
	current := map[string]bool{f.Results[len(f.Results)-1].Release: true}
	if f.Release.Name != "" {
		current[f.Release.Name] = true
	}
	for _, release := range slices.Backward(f.Earlier) {
		if hasResults[release.Name] {
			current[release.Name] = true
			break
		}
	}
	return slices.DeleteFunc(slices.Clone(strays), func(s results.Stray) bool { return !current[s.Release] || s.IsOutdated })
}

// skips counts the releases running that have skipped a test, up to some.
func (f *Facts) skips(id string, most int) (n int) {
	for n < min(most, len(f.Skipped)) && f.Skipped[n][id] {
		n++
	}
	return n
}

// overdue reports whether each of the last n releases skipped the test.
func (f *Facts) overdue(id string, n int) bool { return n > 0 && f.skips(id, n) == n }

// IsTimed reports whether a budget is a time.
func IsTimed(budget string) bool {
	parsed, _ := suite.ParseBudget(budget) // one that cannot be read is none
	return parsed.Seconds() > 0
}

// Incumbents returns what a recommendation gives the next as Facts.Incumbent.
func Incumbents(rec *schema.Recommendation) map[string]bool {
	if !IsTimed(rec.Budget) {
		return nil
	}
	return Planned(rec)
}

// Planned returns the tests that a recommendation selected or carried.
func Planned(rec *schema.Recommendation) map[string]bool {
	return suite.Set(slices.Concat(rec.Selected, rec.Carried))
}

// Skipped returns the tests that an explained recommendation dropped.
func Skipped(rec *schema.Recommendation) map[string]bool {
	skipped := make(map[string]bool, len(rec.Dropped))
	for _, d := range rec.Dropped {
		skipped[d.ID] = true
	}
	return skipped
}

// past is what some facts' results and earlier releases say of one suite.
type past struct {
	history *results.History
	events  forecast.Events
	key     func() memo.Key
}

func (e *Embedded) recall(facts *Facts) *past {
	p := &past{history: e.matcher.Resolve(facts.Results, facts.Deleted)}
	p.events = forecast.Events{Runs: forecast.RunsOf(p.history.Runs), Releases: facts.Earlier, Deleted: facts.Deleted}
	p.key = sync.OnceValue(func() memo.Key { return memo.KeyOf(p.events) })
	return p
}
