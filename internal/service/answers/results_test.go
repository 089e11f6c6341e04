package answers_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

// keepFailed asks for no more than the tests that failed.
var keepFailed = fields{"budget": "min", "coverage": "none", "keep_failed": true}

func TestAResultFindsATestThatComesAfterIt(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Upsert(nil, "T1", "T2")
	r.Log("result.recorded", fields{"test": "test_T1_door", "status": "failed"})
	r.Log("result.recorded", fields{"test": "test_T3_fan", "status": "failed"})
	r.Release("1", keepFailed)
	r.Expect("1", "T1")
	namesIt := func(warning string) bool { return strings.Contains(warning, "1 result matched no test: test_T3_fan") }
	if warnings := r.Await("1").Recommendation.Warnings; !slices.ContainsFunc(warnings, namesIt) {
		t.Errorf("the warnings are %q", warnings)
	}

	r.Upsert(nil, "T3")
	r.Release("2", keepFailed)
	r.Expect("2", "T1 T3")
	matcher, err := r.Current.Matcher(t.Context(), r.Project)
	testbed.Must(t, err)
	if got := matcher.Find(&suite.Result{Test: "test_T3_fan"}); !slices.Equal(got.Tests, []string{"T3"}) {
		t.Errorf("a sender is told %+v", got)
	}
}

func TestNoNumberOfOtherResultsPushesAFailureOut(t *testing.T) {
	t.Parallel()
	failure := fields{"test": "T1", "status": "failed", "run": 7, "configuration": "A"}
	for name, other := range map[string]fields{
		"skips":                           {"test": "T1", "status": "skipped", "configuration": "A"},
		"passes on another configuration": {"test": "T1", "status": "passed", "configuration": "B"},
		"examples of the same run":        {"test": "T1", "status": "passed", "run": "7", "configuration": "A"},
	} {
		t.Run(name, func(t *testing.T) {
			r := servicetest.New(t, service.Config{})
			r.Start()
			r.Upsert(nil, "T1", "T2", "T3")
			r.Log("result.recorded", failure)
			r.Log("result.recorded", fields{"test": "T2", "status": "failed"})
			for range 2 * ledger.RecentRuns {
				r.Log("result.recorded", other)
			}
			r.Release("1", keepFailed)
			r.Expect("1", "T1 T2")
		})
	}
}

func TestFieldsThatAProducerUsedForSomethingElseRefuseNothing(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Upsert(fields{"location": fields{"lab": 2}, "section": 4, "examples": "none"}, "T1", "T2")
	r.Log("result.recorded", fields{"test": "T2", "status": "failed", "run": fields{"id": 1}, "attempt": "first", "ids": 3, "class": true})
	r.Release("1", keepFailed)
	r.Expect("1", "T2")
}
