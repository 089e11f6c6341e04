package history

import (
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Outcome is what running a release showed.
type Outcome struct {
	Name string
	// Request is the Seq of its approved request. With none it is its last before any of its results, or else its first.
	Request int64
	// Ran has the tests that passed or failed.
	Ran map[string]bool
	// defects has the tests that failed for each, and failed those that failed with none.
	defects map[string][]string
	failed  map[string]bool
	// reported has its results until they are resolved.
	reported []*ledger.Entry
	// firstResult is nil if it has none.
	firstResult *ledger.Position
}

// Fault is a defect with the tests that failed for it, or a test that failed with no defect.
type Fault struct {
	Defect string
	Tests  []string
}

// IsCaughtBy reports whether a selection has one of the fault's tests.
func (f Fault) IsCaughtBy(selected map[string]bool) bool {
	return slices.ContainsFunc(f.Tests, func(id string) bool { return selected[id] })
}

// Faults returns the faults that the release found, in order.
func (o *Outcome) Faults() (faults []Fault) {
	for _, defect := range slices.Sorted(maps.Keys(o.defects)) {
		faults = append(faults, Fault{defect, slices.Compact(slices.Sorted(slices.Values(o.defects[defect])))})
	}
	for _, test := range slices.Sorted(maps.Keys(o.failed)) {
		faults = append(faults, Fault{Tests: []string{test}})
	}
	return faults
}

// Outcomes returns the outcomes of the last releases, oldest first: of all if last is 0. A fault
// is only in the first that found it. pruned counts the results since then whose data is gone.
func (l *Log) Outcomes(ctx context.Context, last int) (outcomes []*Outcome, pruned int, err error) {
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
	if len(outcomes) == 0 {
		return nil, 0, nil
	}
	first := 0
	if last > 0 {
		first = max(0, len(outcomes)-last)
	}
	begins := outcomes[first].Request

	var seqs []int64
	for i := range l.headers {
		h := &l.headers[i]
		if h.Type != schema.ResultRecorded {
			continue
		}
		seqs = append(seqs, h.Seq)
		if h.Seq > begins {
			pruned++
		}
	}
	err = l.source(ctx, seqs, func(c *ledger.Entry) {
		if c.Seq > begins {
			pruned--
		}
		result, _ := c.Value.(suite.Result)
		if result.Release == "" {
			result.Release = opened.releaseOf(&c.Header)
		}
		if o, ok := named[result.Release]; ok && result.Ran() {
			o.add(c)
		}
	})
	if err != nil {
		return nil, 0, err
	}
	if err := l.resolve(ctx, outcomes); err != nil {
		return nil, 0, err
	}
	l.chooseRequests(named)
	keepOnlyNew(outcomes)
	return outcomes[first:], pruned, nil
}

// chooseRequests gives each outcome the request that is judged: the approved one, or else the last before its first result.
func (l *Log) chooseRequests(named map[string]*Outcome) {
	for _, r := range l.requests {
		if o := named[r.Entity]; o.firstResult == nil || ledger.LoggedBefore(r.Position, *o.firstResult) {
			o.Request = r.Seq
		}
	}
	for name, o := range named {
		if place := l.approved(name, End(l.head()).Position); place >= 0 {
			o.Request = l.requests[place].Seq
		}
	}
}

// keepOnlyNew drops the defects that an earlier release had, and the failures with none of a test that was failing already.
func keepOnlyNew(outcomes []*Outcome) {
	known := map[string]bool{}
	failing := map[string]bool{}
	for _, o := range outcomes {
		maps.DeleteFunc(o.defects, func(defect string, _ []string) bool { return known[defect] })
		for defect := range o.defects {
			known[defect] = true
		}
		for test := range o.Ran {
			wasFailing := failing[test]
			failing[test] = o.failed[test]
			if wasFailing {
				delete(o.failed, test)
			}
		}
	}
}

func (o *Outcome) add(result *ledger.Entry) {
	if o.firstResult == nil || ledger.StrictlyBefore(result.Position, *o.firstResult) {
		o.firstResult = &result.Position
	}
	o.reported = append(o.reported, result)
}

// resolve finds the tests of the outcomes' results in the latest suite. A result of none stays under its own name.
func (l *Log) resolve(ctx context.Context, outcomes []*Outcome) error {
	var live []int64
	deleted := map[string]bool{}
	for e := range ledger.Fold(l.headers).Current().Entities() {
		if e.Kind == ledger.Test && e.Live {
			live = append(live, e.Seqs()...)
		} else if e.Kind == ledger.Test {
			deleted[e.ID] = true
		}
	}
	tests, err := l.source.read(ctx, live)
	if err != nil {
		return err
	}
	matcher := results.NewMatcher(ledger.Assemble(tests).Tests)
	for _, o := range outcomes {
		history := matcher.Resolve(ledger.Assemble(o.reported).Results, deleted)
		for i := range history.Runs {
			o.count(&history.Runs[i])
		}
		for i := range history.Strays {
			o.count(&history.Strays[i].Result)
		}
		o.reported = nil
	}
	return nil
}

func (o *Outcome) count(result *suite.Result) {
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
