// Package review finds what could go from a suite for good, and what the suite lacks. It goes by
// the exact wording of tests, and by no model, so that each finding can be checked by reading it.
package review

import (
	"cmp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/contrast"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/priority"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/schema"
)

// Input is all that a review depends on.
type Input struct {
	// Suite has its results under the names that they were reported by.
	Suite suite.Suite
	// Settings give the default duration and the scale of priorities.
	Settings schema.Settings
	// Dismissed has the ids of the findings to set aside, each with who did so, or nil.
	Dismissed map[string]*schema.Signature
}

// reviewer knows tests by their places, which are in order of id.
type reviewer struct {
	tests    []suite.Test
	readings []reading
	traits   []contrast.Traits
	stubs    []bool
	// seconds is nil if no test has a duration.
	seconds []float64
	// runs has one result for each run of a test, and hasRun says which tests passed or failed in any.
	runs   []*suite.Result
	hasRun []bool
	// strays are the results of no test.
	strays []results.Stray
	scale  priority.Scale
	guard  *guard
}

// finding is a schema.Finding before it is put into ids.
type finding struct {
	kind  string
	tests []int32
	// requirement is the one with no test.
	requirement *suite.Requirement
}

// removable returns the tests that can be deleted. The first test is then the one to keep.
func (f *finding) removable() []int32 {
	if f.kind == schema.FindingDuplicate || f.kind == schema.FindingContained {
		return f.tests[1:]
	}
	return nil
}

// Of reviews a suite. The result does not depend on the order of its tests.
func Of(in Input) *schema.Review {
	r := newReviewer(in)
	// Each of the first three passes over the tests that those before it have offered for deletion.
	found := r.duplicates()
	found = append(found, r.contained()...)
	found = append(found, r.variants()...)
	found = append(found, r.flaws()...)
	found = append(found, untested(&in.Suite)...)
	return r.sumUp(found, in.Dismissed)
}

func newReviewer(in Input) *reviewer {
	tests := slices.SortedFunc(slices.Values(in.Suite.Tests), func(a, b suite.Test) int { return cmp.Compare(a.ID, b.ID) })
	history := results.NewMatcher(tests).Resolve(in.Suite.Results, nil)
	r := &reviewer{
		tests:    tests,
		readings: make([]reading, len(tests)),
		traits:   make([]contrast.Traits, len(tests)),
		stubs:    engine.Stubs(tests),
		runs:     history.Runs,
		strays:   history.Strays,
		hasRun:   make([]bool, len(tests)),
		scale:    in.Settings.PriorityScale,
	}
	parallel.Workers(len(tests), func() func(int) {
		var ofWording reader
		var ofTraits contrast.Reader
		return func(t int) {
			r.readings[t] = ofWording.read(&tests[t])
			r.traits[t] = ofTraits.Read(tests[t].Title, tests[t].Steps)
		}
	})
	for i := range r.runs {
		if t, ok := r.find(r.runs[i].Test); ok && r.runs[i].Ran() {
			r.hasRun[t] = true
		}
	}
	var byDefault float64
	if in.Settings.DefaultSeconds != nil {
		byDefault = *in.Settings.DefaultSeconds
	}
	r.seconds, _ = engine.Durations(tests, r.runs, byDefault)
	r.guard = r.newGuard()
	return r
}

func (r *reviewer) find(id string) (int, bool) {
	return slices.BinarySearchFunc(r.tests, id, func(t suite.Test, id string) int { return cmp.Compare(t.ID, id) })
}

// remaining returns the tests that have something to compare, and have not been offered for deletion.
func (r *reviewer) remaining() (tests []int32) {
	for t := range int32(len(r.tests)) {
		if !r.stubs[t] && !r.readings[t].isBlank() && !r.guard.isRemoved(t) {
			tests = append(tests, t)
		}
	}
	return tests
}

// groupBy parts some tests by a key. The groups, and the tests in each, keep their order.
func groupBy[K comparable](tests []int32, keyOf func(test int32) K) (groups [][]int32) {
	places := map[K]int{}
	for _, t := range tests {
		key := keyOf(t)
		place, ok := places[key]
		if !ok {
			place = len(groups)
			places[key] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], t)
	}
	return groups
}

// subject is equal for tests with the same requirements, and for tests with none in the same section.
func (r *reviewer) subject(test int32) string {
	t := &r.tests[test]
	if len(t.Requirements) == 0 {
		return "\x00" + t.Section
	}
	return strings.Join(slices.Sorted(slices.Values(t.Requirements)), "\x00")
}
