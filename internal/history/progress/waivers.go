package progress

import (
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// waiver accepts what was known of a test when it was given.
type waiver struct {
	*schema.Signature
	given *ledger.Header
	// before and after are the test's results on either side of it in the log.
	before, after []*suite.Result
}

// noteResults gives each waiver the results of its test.
func (d decided) noteResults(l logged, matcher *results.Matcher) {
	if len(d.waivers) == 0 {
		return
	}
	for i := range l.results {
		r := &l.results[i]
		ids := matcher.Find(r).Tests
		if len(ids) == 0 {
			ids = []string{(&results.Stray{Result: *r}).Label()}
		}
		for _, id := range ids {
			switch w := d.waivers[id]; {
			case w == nil:
			case ledger.LoggedBefore(l.headers[i].Position, w.given.Position):
				w.before = append(w.before, r)
			default:
				w.after = append(w.after, r)
			}
		}
	}
}

// coversItsFailures reports whether the test has failed only in ways that were known.
func (w *waiver) coversItsFailures() bool {
	failedOn := map[string]bool{}
	var known []string
	for _, r := range w.before {
		if r.Status == suite.Failed {
			failedOn[r.Configuration] = true
			known = append(known, r.Defects...)
		}
	}
	hasPassed := map[[3]string]bool{}
	for _, r := range w.after {
		example := [3]string{r.Test, r.Class, r.Configuration}
		hasPassed[example] = hasPassed[example] || r.Status == suite.Passed
		if r.Status != suite.Failed {
			continue
		}
		isNew := hasPassed[example]
		if len(known) > 0 && len(r.Defects) > 0 { // the defects then say whether it is the same failure
			unknown, _ := suite.Difference(known, r.Defects)
			isNew = len(unknown) > 0
		}
		if isNew || !failedOn[r.Configuration] {
			return false
		}
	}
	return true
}

// waiverOf returns the one that holds for a test with a status, or nil.
func (d decided) waiverOf(id, status string) *schema.Signature {
	w := d.waivers[id]
	if w == nil || status == suite.Passed || status == suite.Failed && !w.coversItsFailures() {
		return nil
	}
	return w.Signature
}

// CheckWaiver refuses the waiver of a test that does not hold a release up, since that is most likely a slip.
func CheckWaiver(p *schema.Progress, test string) error {
	all := slices.Concat(p.Tests, p.Failures)
	switch at := slices.IndexFunc(all, func(t schema.TestProgress) bool { return t.ID == test }); {
	case at < 0:
		return fmt.Errorf("%s is neither a planned test of %s nor a failure that stands in it", test, p.Release)
	case all[at].Status == suite.Passed:
		return fmt.Errorf("%s has passed in %s, so there is nothing to waive", test, p.Release)
	}
	return nil
}
