package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
)

// link sets which tests serve each requirement.
func (r *run) link() {
	numbers := make(map[string]int32, len(r.requirements))
	for n, requirement := range r.requirements {
		numbers[requirement.ID] = int32(n)
	}
	r.linked = make([]int32, len(numbers))
	r.available = make([]int32, len(numbers))
	all := make([]int32, 0, len(r.scope))
	for _, t := range r.scope {
		start := len(all)
		for _, id := range r.Tests[t].Requirements {
			n, ok := numbers[id]
			if !ok {
				continue
			}
			r.linked[n]++
			if r.problem.Status[t] != search.Barred {
				all = append(all, n)
				r.available[n]++
			}
		}
		r.problem.Covers[t] = all[start:]
	}
}

// setNeeds sets how many tests each requirement must keep.
func (r *run) setNeeds() {
	rules := r.plan.Method.Rules
	changed := func(suite.Requirement) bool { return false }
	if on(rules.CoverChanged) && r.facts.Baseline != nil {
		changed = r.facts.changedRequirements()
	}
	mustCover := r.coverageRule()
	var short, bare []string
	for n, requirement := range r.requirements {
		own := cmp.Or(rules.MinTests[requirement.ID], requirement.MinTests)
		full := cmp.Or(own, rules.MinPerRequirement, 1)
		need := own
		if mustCover(requirement.ID) {
			need = full
		}
		if changed(requirement) {
			full++
			need++
		}
		have := int(r.available[n])
		switch {
		case have == 0 && r.linked[n] > 0:
			bare = append(bare, requirement.ID)
		case have > 0 && have < need:
			short = append(short, fmt.Sprintf("%s (%d of %d)", requirement.ID, have, need))
		}
		r.problem.Need = append(r.problem.Need, int32(min(need, have)))
		r.fullNeed = append(r.fullNeed, int32(min(full, have)))
	}
	r.fallShortOf("exclusions leave no test for", bare)
	r.fallShortOf("fewer tests than asked for, so all are kept", short)
}

// coverageRule returns a test of whether the rule Coverage asks for a requirement.
func (r *run) coverageRule() func(id string) bool {
	switch r.plan.Method.Coverage {
	case settings.CoverNone:
		return func(string) bool { return false }
	case settings.CoverChanged:
		named := r.facts.namedRequirements()
		if !slices.ContainsFunc(r.requirements, func(requirement suite.Requirement) bool { return named[requirement.ID] }) {
			r.warn("coverage: no change names a requirement and none was edited, so none has to be covered")
		}
		return func(id string) bool { return named[id] }
	}
	return func(string) bool { return true }
}
