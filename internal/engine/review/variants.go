package review

import (
	"slices"

	"github.com/winnow/winnow/schema"
)

// variants finds the tests of one subject that differ only in their values, or only in their titles.
// None of them can go, since each tries something of its own.
func (r *reviewer) variants() (found []finding) {
	type pattern struct {
		subject      string
		title, steps uint64
	}
	patternOf := func(t int32) pattern {
		own := &r.readings[t]
		if own.isSubstantial() {
			return pattern{subject: r.subject(t), steps: own.steps.shape}
		}
		return pattern{subject: r.subject(t), title: own.title.shape, steps: own.steps.shape}
	}
	hasTable := func(t int32) bool { return len(r.tests[t].Examples) > 0 }
	for _, group := range groupBy(slices.DeleteFunc(r.remaining(), hasTable), patternOf) {
		first := &r.readings[group[0]]
		differs := func(t int32) bool {
			return r.readings[t].title.exact != first.title.exact || r.readings[t].steps.exact != first.steps.exact
		}
		if slices.ContainsFunc(group, differs) {
			found = append(found, finding{kind: schema.FindingVariants, tests: group})
		}
	}
	return found
}
