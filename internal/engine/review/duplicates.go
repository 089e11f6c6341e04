package review

import (
	"cmp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/priority"
	"github.com/winnow/winnow/schema"
)

// duplicates finds the tests with the same title and the same steps, which nothing else tells apart.
func (r *reviewer) duplicates() (found []finding) {
	type identity struct {
		title, steps uint64
		context      string
	}
	identityOf := func(t int32) identity {
		return identity{r.readings[t].title.exact, r.readings[t].steps.exact, r.context(t)}
	}
	for _, equals := range groupBy(r.remaining(), identityOf) {
		if f, ok := r.keepOneOf(equals); ok {
			found = append(found, f)
		}
	}
	return found
}

// context is what a test's text leaves unsaid: the tests that set it up and, if it says as little as "The page loads", its subject.
func (r *reviewer) context(test int32) string {
	context := strings.Join(r.tests[test].DependsOn, "\x00")
	if !r.readings[test].isSubstantial() {
		context += "\x01" + r.subject(test)
	}
	return context
}

// hasLabelsOf reports whether a test has all the labels of another. A label may name a platform, or a run that the test is part of.
func (r *reviewer) hasLabelsOf(test, other int32) bool {
	return !slices.ContainsFunc(r.tests[other].Labels, func(label string) bool {
		return !strings.HasPrefix(label, suite.AliasLabel) && !slices.Contains(r.tests[test].Labels, label)
	})
}

// keepOneOf offers all but the best of some equal tests. Those that must stay are left out of the finding.
func (r *reviewer) keepOneOf(equals []int32) (f finding, ok bool) {
	if len(equals) < 2 {
		return f, false
	}
	keep := slices.MinFunc(equals, r.byMerit)
	f = finding{kind: schema.FindingDuplicate, tests: []int32{keep}}
	for _, t := range equals {
		if t != keep && r.hasLabelsOf(keep, t) && r.guard.offer(t, keep) {
			f.tests = append(f.tests, t)
		}
	}
	return f, len(f.tests) > 1
}

// byMerit orders equal tests, first the one that is most worth keeping. Of two ids the shorter is mostly the older, as TC-9 is to TC-10.
func (r *reviewer) byMerit(a, b int32) int {
	ours, theirs := &r.tests[a], &r.tests[b]
	return cmp.Or(
		trueFirst(r.guard.mustStay(a), r.guard.mustStay(b)),
		cmp.Compare(len(theirs.Labels), len(ours.Labels)),
		cmp.Compare(r.level(b), r.level(a)),
		cmp.Compare(len(theirs.Requirements), len(ours.Requirements)),
		trueFirst(r.hasRun[a], r.hasRun[b]),
		trueFirst(!copyMark.MatchString(ours.Title), !copyMark.MatchString(theirs.Title)),
		cmp.Compare(len(ours.ID), len(theirs.ID)),
		cmp.Compare(a, b),
	)
}

func (r *reviewer) level(test int32) priority.Level {
	level, _ := r.scale.Of(r.tests[test].Priority) // an unknown priority is a usual one
	return level
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
