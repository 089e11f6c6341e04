package review

import (
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// flaws finds what is wrong with single tests. Tests with the very same text share a finding, since its id follows from that.
func (r *reviewer) flaws() (found []finding) {
	flaky := forecast.Flaky(r.tests, r.runs)
	anyHasRun := slices.Contains(r.hasRun, true)
	for kind, has := range map[string]func(test int32) bool{
		schema.FindingStub:     func(t int32) bool { return r.stubs[t] },
		schema.FindingUnlinked: func(t int32) bool { return len(r.tests[t].Requirements) == 0 },
		schema.FindingFlaky:    func(t int32) bool { return flaky[t] },
		schema.FindingNeverRun: func(t int32) bool { return anyHasRun && !r.hasRun[t] },
	} {
		var tests []int32
		for t := range int32(len(r.tests)) {
			if has(t) {
				tests = append(tests, t)
			}
		}
		for _, group := range groupBy(tests, func(t int32) [2]string { return [2]string{r.tests[t].Title, r.tests[t].Steps} }) {
			found = append(found, finding{kind: kind, tests: group})
		}
	}
	return found
}

// untested finds the requirements that no test names.
func untested(s *suite.Suite) (found []finding) {
	isTested := map[string]bool{}
	for t := range s.Tests {
		for _, id := range s.Tests[t].Requirements {
			isTested[id] = true
		}
	}
	for _, requirement := range s.AllRequirements() {
		if !isTested[requirement.ID] {
			found = append(found, finding{kind: schema.FindingUntested, requirement: &requirement})
		}
	}
	return found
}
