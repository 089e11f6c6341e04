package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// keeping returns a report of the tests A and B, which keeps one of them for being distinct.
func keeping(kept, dropped string) *Report {
	return New(&schema.Recommendation{
		Budget:   "1",
		Selected: []string{kept},
		Kept:     []schema.Kept{{ID: kept, Reason: "distinct", Detail: "among the most distinct"}},
		Dropped:  []schema.Dropped{{ID: dropped, Why: schema.Redundant, Nearest: kept}},
		Gaps:     &schema.Gaps{},
	}, &suite.Suite{Tests: []suite.Test{{ID: "A", Title: "a"}, {ID: "B", Title: "b"}}})
}

func TestCompareGivesTheCause(t *testing.T) {
	exclude := func(r *Report) {
		r.Dropped[0].Excluded = true
		r.Dropped[0].Why = schema.Excluded
	}
	for name, c := range map[string]struct {
		change               func(from, to *Report)
		added, removed, edit string
	}{
		"an edit": {
			func(_, to *Report) { to.Test("B").Steps = "more" },
			"edited (steps)", "B is edited (steps), and takes its place", "B edited (steps)",
		},
		"another time and link": {
			func(_, to *Report) {
				to.Test("B").Seconds = 5
				to.Test("B").Requirements = []string{"R"}
			},
			"edited (requirements, time)", "B is edited (requirements, time), and takes its place", "B edited (requirements, time)",
		},
		"a new test that is like no other": {
			func(from, to *Report) {
				delete(from.tests, "B")
				to.Kept[0] = schema.Kept{ID: "B", Reason: "history", Detail: "new or edited since the last release"}
				to.Dropped[0].Why = schema.ForBudget
			},
			"new", "made room for the new B, and nothing like it runs; the nearest is B", "B new",
		},
		"a failure": {
			func(_, to *Report) {
				to.Kept[0] = schema.Kept{ID: "B", Reason: "history", Detail: "failed lately"}
				to.Dropped[0].Why = schema.ForBudget
			},
			"failed lately", "made room for B (failed lately), and nothing like it runs; the nearest is B", "",
		},
		"near equals": {
			func(_, to *Report) { to.Suite.Results = []suite.Result{{Test: "C", Status: suite.Failed}} },
			"swapped with its near equal A, since the ranking moved with the failures of C",
			"swapped with its near equal B, since the ranking moved with the failures of C", "",
		},
		"a deletion": {
			func(_, to *Report) { delete(to.tests, "A") },
			"its stand-in A was deleted", "deleted", "A deleted",
		},
		"a new test": {
			func(from, _ *Report) { delete(from.tests, "B") },
			"new", "B is new, and takes its place", "B new",
		},
		"an exclusion that lapsed": {
			func(from, _ *Report) { exclude(from) },
			"its exclusion lapsed", "made room for B (its exclusion lapsed), and B stands in for it", "",
		},
		"an exclusion": {
			func(_, to *Report) { exclude(to) },
			"its stand-in A is excluded", "excluded", "",
		},
		"another rule": {
			func(_, to *Report) { to.Method.Rules = schema.Rules{MinPerRequirement: 2, Pin: []string{}} },
			"swapped with its near equal A, since the rules differ in “Tests for each requirement”",
			"swapped with its near equal B, since the rules differ in “Tests for each requirement”", "",
		},
		"a pin that moved": {
			func(from, to *Report) {
				from.Kept[0].Reason = "pinned"
				to.Kept[0] = schema.Kept{ID: "B", Reason: "pinned", Detail: "pinned"}
			},
			"pinned", "its pin lapsed, and B stands in for it", "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			from, to := keeping("A", "B"), keeping("B", "A")
			c.change(from, to)
			to.Suite.Tests = slices.DeleteFunc(slices.Clone(to.Suite.Tests), func(test suite.Test) bool { return to.Test(test.ID) == nil })
			got := Compare(from, to)
			var edit string
			for _, e := range got.Edits {
				edit += e.ID + " " + e.Why
			}
			if got.Added[0].Why != c.added || got.Removed[0].Why != c.removed || edit != c.edit {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestReportsSayWhyAndWhatIsUncovered(t *testing.T) {
	r := keeping("A", "B")
	r.Dropped[0].Why = schema.ForBudget
	r.Requirements.Missed = []string{"R-7"}
	for format, wants := range map[string][]string{
		"table": {"0 redundant, and 1 for the budget", "nothing like it runs", "Requirements with no kept test: R-7"},
		"html":  {"0 redundant, and 1 for the budget", "nothing like it runs", "no kept test</dt><dd>R-7"},
		"csv":   {"nothing like it runs; the nearest is A"},
	} {
		t.Run(format, func(t *testing.T) {
			got := write(r, format).String()
			for _, want := range wants {
				if !strings.Contains(got, want) || strings.Contains(got, "stands in") {
					t.Errorf("%q is not in, or a stand-in is:\n%s", want, got)
				}
			}
		})
	}
}

func TestASimilarTestIsNotSaidToStandIn(t *testing.T) {
	r := keeping("A", "B")
	r.Dropped[0].Why = schema.ForBudget
	r.Dropped[0].Alike = true
	got := write(r, "table").String()
	if !strings.Contains(got, "1 for the budget (1 with a similar test that runs)") || !strings.Contains(got, "A is similar, but may miss its faults") {
		t.Errorf("got %s", got)
	}
}

func TestCompareNamesAnEditOfTheSameRequirement(t *testing.T) {
	from, to := keeping("A", "B"), keeping("B", "A")
	to.Dropped[0].Why = schema.ForBudget
	to.Test("A").Requirements = []string{"R"}
	from.Test("A").Requirements = []string{"R"}
	to = New(to.Recommendation, &suite.Suite{Tests: append(to.Suite.Tests, suite.Test{ID: "C", Requirements: []string{"R"}})})
	if why := Compare(from, to).Removed[0].Why; !strings.HasPrefix(why, "the ranking moved with C of the same requirement, which is new") {
		t.Errorf("got %q", why)
	}
}

func TestASmallerBudgetIsTheCauseThoughAFailureStands(t *testing.T) {
	from, to := keeping("A", "B"), keeping("B", "A")
	from.Budget = "2"
	from.Selected = []string{"A", "B"}
	from.Kept = []schema.Kept{{ID: "A", Reason: "history", Detail: "failed lately"}, {ID: "B"}}
	if why := Compare(from, to).Removed[0].Why; !strings.HasPrefix(why, "the budget went from 2 to 1") {
		t.Errorf("got %q", why)
	}
}
