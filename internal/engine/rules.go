package engine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/priority"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// run is one request, turned into a problem for a search.
type run struct {
	*Embedded
	plan  *Plan
	facts *Facts
	*past

	// seconds has the duration of each test. It is nil if none has one.
	seconds []float64

	problem      *search.Problem
	scope        []int32             // the tests in scope
	requirements []suite.Requirement // those in scope; their places number them
	linked       []int32             // how many tests in scope each has, excluded ones too
	available    []int32             // and how many that may be kept
	// fullNeed is what the problem's Need would be if every requirement had to be covered.
	fullNeed []int32
	pins     map[int32]schema.Kept
	// importance is nil unless the plan forecasts.
	importance []importance
	carrying
	warnings []string
	// shortfalls are those of the warnings that say how the answer is weaker than what was asked.
	shortfalls []string
}

// selector matches tests by label or priority, in any letter case, and knows which names never matched.
type selector struct {
	field   string
	names   []string
	matched map[string]bool
	same    func(a, b string) bool
}

func newSelector(field string, names []string) *selector {
	return &selector{field, names, map[string]bool{}, strings.EqualFold}
}

func newPrioritySelector(field string, names []string) *selector {
	return &selector{field, names, map[string]bool{}, priority.Same}
}

// match returns the first name that is among values.
func (s *selector) match(values ...string) (first string) {
	for _, name := range s.names {
		if slices.ContainsFunc(values, func(v string) bool { return s.same(v, name) }) {
			s.matched[name], first = true, cmp.Or(first, name)
		}
	}
	return first
}

func (r *run) warnUnmatched(selectors ...*selector) {
	for _, s := range selectors {
		r.fallShortOf(s.field+": no test has", slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return s.matched[name] }))
	}
}

// narrow finds the tests and requirements in scope. all are in order of id.
func (r *run) narrow(all []suite.Requirement) error {
	rules := r.plan.Method.Rules
	labels, wanted := newSelector("scope_labels", rules.ScopeLabels), suite.Set(rules.ScopeRequirements)
	reached := map[string]bool{}
	for i := range r.Tests {
		t := &r.Tests[i]
		if len(labels.names) > 0 && labels.match(t.Labels...) == "" ||
			len(wanted) > 0 && !slices.ContainsFunc(t.Requirements, func(id string) bool { return wanted[id] }) {
			r.problem.Status[i] = search.Barred
			continue
		}
		r.scope = append(r.scope, int32(i))
		if len(labels.names) > 0 {
			maps.Copy(reached, suite.Set(t.Requirements))
		}
	}
	r.warnUnmatched(labels)
	r.requirements = make([]suite.Requirement, 0, len(all))
	for _, requirement := range all {
		if wanted[requirement.ID] || len(wanted) == 0 && (len(labels.names) == 0 || reached[requirement.ID]) {
			r.requirements = append(r.requirements, requirement)
		}
	}
	isKnown := func(id string) bool {
		_, found := sort.Find(len(all), func(i int) int { return cmp.Compare(id, all[i].ID) })
		return found
	}
	unknown := func(ids []string) []string { return slices.DeleteFunc(ids, isKnown) }
	r.fallShortOf("scope_requirements: there is no such requirement", unknown(slices.Clone(rules.ScopeRequirements)))
	r.fallShortOf("min_tests: there is no such requirement", unknown(slices.Sorted(maps.Keys(rules.MinTests))))
	r.fallShortOf("changes: there is no such requirement", unknown(r.facts.listedRequirements()))
	if len(r.scope) == 0 {
		return Refuse("scope: no test has one of the labels [%s] and one of the requirements [%s]",
			suite.Join(rules.ScopeLabels), suite.Join(rules.ScopeRequirements))
	}
	return nil
}

// checkIDs names the pins and exclusions that reach no test. A must-run test that
// cannot be found is an error, unless it is known to have been deleted.
func (r *run) checkIDs() error {
	var unknown, deleted, outside, idle []string
	for _, id := range r.plan.Method.Pin {
		switch i, ok := r.Find(id); {
		case !ok && r.facts.Deleted[id]:
			deleted = append(deleted, id)
		case !ok:
			unknown = append(unknown, id)
		case r.problem.Status[i] == search.Barred:
			outside = append(outside, id)
		}
	}
	if len(unknown) > 0 {
		return Refuse("pin: there is no such test: %s", suite.Join(unknown))
	}
	for _, id := range r.plan.Method.Exclude {
		if _, ok := r.Find(id); !ok {
			idle = append(idle, id)
		}
	}
	r.fallShortOf("pinned but deleted, so not kept", deleted)
	r.fallShortOf("pinned but out of scope, so not kept", outside)
	r.fallShortOf("exclude: there is no such test", idle)
	return nil
}

// pinAndBar applies the rules about single tests. In a conflict an id beats a
// label or priority, a pin beats an exclusion of its own kind, and any exclusion
// beats the rules that look at history. Each conflict is a warning.
func (r *run) pinAndBar() {
	rules := r.plan.Method.Rules
	pin, exclude := suite.Set(rules.Pin), suite.Set(rules.Exclude)
	pinLabels, pinPriorities := newSelector("pin_labels", rules.PinLabels), newPrioritySelector("pin_priorities", rules.PinPriorities)
	barLabels, barPriorities := newSelector("exclude_labels", rules.ExcludeLabels), newPrioritySelector("exclude_priorities", rules.ExcludePriorities)
	due := r.historyRules()
	var keptAnyway, barredAnyway []string
	for _, i := range r.scope {
		t := &r.Tests[i]
		label, priority := pinLabels.match(t.Labels...), pinPriorities.match(t.Priority)
		barred := barLabels.match(t.Labels...)+barPriorities.match(t.Priority) != "" || exclude[t.ID]
		why := schema.Kept{ID: t.ID, Reason: "pinned"}
		switch {
		case pin[t.ID]:
			why.Detail = "pinned"
		case label != "":
			why.Detail = "pinned by its label " + label
		case priority != "":
			why.Detail = "pinned by its priority " + priority
		default:
			why.Reason, why.Detail = due(t)
		}
		if why.Reason == "pinned" && !exclude[t.ID] || why.Reason != "" && !barred {
			r.problem.Status[i], r.pins[i] = search.Pinned, why
			if barred {
				keptAnyway = append(keptAnyway, t.ID)
			}
		} else if barred {
			r.problem.Status[i] = search.Barred
			if why.Reason != "" {
				barredAnyway = append(barredAnyway, fmt.Sprintf("%s (%s)", t.ID, why.Detail))
			}
		}
	}
	r.warnUnmatched(pinLabels, pinPriorities, barLabels, barPriorities)
	r.warnOf("conflict: both pinned and excluded by label or priority, and kept", keptAnyway)
	r.warnOf("conflict: due to be kept but excluded, and not kept", barredAnyway)
}

// historyRules returns the function that says why the past requires a test, if it does.
func (r *run) historyRules() func(*suite.Test) (reason, detail string) {
	rules := r.plan.Method.Rules
	if NeedsBaseline(rules) && r.facts.Baseline == nil {
		r.fallShort("there is no earlier release to compare with, so nothing counts as changed")
	}
	changed := func(*suite.Test) bool { return false }
	if on(rules.KeepChanged) && r.facts.Baseline != nil {
		changed = r.facts.changedTests()
	}
	var failing map[string][]string
	if on(rules.KeepFailed) || r.facts.Candidate != nil {
		failing = r.history.Failing
	}
	if on(rules.KeepFailed) && !slices.ContainsFunc(r.history.Runs, (*suite.Result).Ran) {
		r.fallShort("keep_failed: no results are recorded")
	}
	skips := ReleasesNeeded(rules)
	return func(t *suite.Test) (string, string) {
		switch reason, detail := r.dueAgain(t.ID); {
		case reason != "":
			return reason, detail
		case r.facts.Touched[t.ID] && !r.hasPassed(t.ID):
			return "changed", "added or edited by this release"
		case changed(t):
			return "changed", "new or edited since the last release"
		case failing[t.ID] != nil:
			return "failed", failureDetail(failing[t.ID])
		case r.facts.overdue(t.ID, skips) && !r.hasPassed(t.ID):
			return "rotation", "skipped in the last " + suite.Count(skips, "release")
		}
		return "", ""
	}
}

func failureDetail(configurations []string) string {
	named := slices.DeleteFunc(slices.Clone(configurations), func(name string) bool { return name == "" })
	if len(named) == 0 {
		return "failed when it last ran"
	}
	return "failed when it last ran on " + suite.Join(named)
}

// checkStrategy refuses the rules that the plan's strategy cannot honour.
func (r *run) checkStrategy(timed bool) error {
	strategy := r.plan.Method.Strategy
	var rule string
	switch {
	case Covering(strategy):
		return nil
	case slices.ContainsFunc(r.problem.Need, func(n int32) bool { return n > 1 }):
		rule = "a least number of tests for a requirement"
	case strategy == settings.Random:
		return nil
	case len(r.pins) > 0:
		rule = "tests that must be kept"
	case timed:
		rule = "a time budget"
	default:
		return nil
	}
	return Refuse("strategy: %s cannot honour %s; use winnow, rtm or random-req", strategy, rule)
}
