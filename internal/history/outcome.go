package history

import (
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Outcome is what running a release showed.
type Outcome struct {
	Name string
	// Request is the Seq of its last request before any of its results, or else of its first.
	Request int64
	// Ran has the tests that passed or failed.
	Ran map[string]bool
	// defects has the tests that failed for each, and failed those that failed with none.
	defects map[string][]string
	failed  map[string]bool
	// firstResult is nil if it has none.
	firstResult *ledger.Position
}

// Fault is a defect with the tests that failed for it, or a test that failed with no defect.
type Fault struct {
	Defect string
	Tests  []string
}

// Faults returns the release's, in order.
func (o *Outcome) Faults() (faults []Fault) {
	for _, defect := range slices.Sorted(maps.Keys(o.defects)) {
		faults = append(faults, Fault{defect, slices.Compact(slices.Sorted(slices.Values(o.defects[defect])))})
	}
	for _, test := range slices.Sorted(maps.Keys(o.failed)) {
		faults = append(faults, Fault{Tests: []string{test}})
	}
	return faults
}

// Outcomes returns those of the last releases, oldest first: of all if last is 0.
func (l *Log) Outcomes(ctx context.Context, last int) ([]*Outcome, error) {
	var outcomes []*Outcome
	var opened calendar
	named := map[string]*Outcome{}
	for _, r := range l.requests {
		if named[r.Entity] == nil {
			named[r.Entity] = &Outcome{Name: r.Entity, Request: r.Seq, Ran: map[string]bool{}, defects: map[string][]string{}, failed: map[string]bool{}}
			outcomes = append(outcomes, named[r.Entity])
			opened = append(opened, opening{r.Entity, r.Position})
		}
	}
	slices.Reverse(opened)
	for last > 0 && len(outcomes) > last {
		delete(named, outcomes[0].Name)
		outcomes = outcomes[1:]
	}

	var results []int64
	for i := range l.headers {
		if l.headers[i].Type == schema.ResultRecorded {
			results = append(results, l.headers[i].Seq)
		}
	}
	err := l.source(ctx, results, func(c *ledger.Change) {
		result, _ := c.Value.(suite.Result)
		if result.Release == "" {
			result.Release = opened.releaseOf(&c.Header)
		}
		if o, ok := named[result.Release]; ok && result.Ran() {
			o.add(&result, c.Position)
		}
	})
	for _, r := range l.requests {
		if o, ok := named[r.Entity]; ok && (o.firstResult == nil || ledger.Before(r.Position, *o.firstResult)) {
			o.Request = r.Seq
		}
	}
	return outcomes, err
}

func (o *Outcome) add(result *suite.Result, at ledger.Position) {
	if o.firstResult == nil || ledger.Earlier(at, *o.firstResult) {
		o.firstResult = &at
	}
	o.Ran[result.Test] = true
	if result.Status != suite.Failed {
		return
	}
	if len(result.Defects) == 0 {
		o.failed[result.Test] = true
	}
	for _, defect := range result.Defects {
		o.defects[defect] = append(o.defects[defect], result.Test)
	}
}
