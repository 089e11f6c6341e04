package history

import (
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Outcome is what running a release showed.
type Outcome struct {
	// Name is that of its first candidate.
	Name string
	// Request is the Seq of its approved request. With none it is its last before any of its results, or else its first.
	Request int64
	// Ran has the tests that passed or failed.
	Ran map[string]bool
	// defects has the tests that failed for each, and failed those that failed with none.
	defects map[string][]string
	failed  map[string]bool
	// reported has its results. Only an imported release keeps them once they are resolved.
	reported []*ledger.Entry
	// firstResult is nil if it has none.
	firstResult *ledger.Position
	// parent is the release that it was placed after, or nil. older are the imported releases before an imported one.
	isOnSide bool
	parent   *Outcome
	older    []*Outcome
}

// IsImported reports whether the release is from before the project's first request, and so has no Request.
func (o *Outcome) IsImported() bool { return o.Request == 0 }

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

func newOutcome(name string) *Outcome {
	return &Outcome{Name: name, Ran: map[string]bool{}, defects: map[string][]string{}, failed: map[string]bool{}}
}

// Outcomes returns the outcomes of the last releases, oldest first: of all if last is 0. A chain is one release, and a fault
// is only in the first on its line that found it. pruned counts the results since then whose data is gone.
func (l *Log) Outcomes(ctx context.Context, last int) (outcomes []*Outcome, pruned int, err error) {
	releases, err := lines.At(ctx, l.Catalog(), l.End())
	if err != nil {
		return nil, 0, err
	}
	standing, err := releases.Standing(ctx, slices.Collect(maps.Keys(l.named))...)
	if err != nil {
		return nil, 0, err
	}
	requested, byName := l.requested(releases, standing)
	imported, lost, err := l.gather(ctx, byName)
	outcomes = append(imported, requested...)
	if err != nil || len(outcomes) == 0 {
		return nil, 0, err
	}
	if err := l.resolve(ctx, outcomes); err != nil {
		return nil, 0, err
	}
	for _, o := range requested {
		l.chooseRequest(o, releases, standing[o.Name])
	}
	keepOnlyNew(outcomes)
	if last > 0 {
		outcomes = outcomes[max(0, len(outcomes)-last):]
	}
	for seq := range lost {
		if seq > outcomes[0].Request {
			pruned++
		}
	}
	return outcomes, pruned, nil
}

// requested returns an empty outcome for each chain, in order, and the one that each release's results go to.
func (l *Log) requested(releases *lines.Releases, standing map[string]lines.Answered) (outcomes []*Outcome, byName map[string]*Outcome) {
	byName = map[string]*Outcome{}
	for _, r := range l.requests {
		if !releases.Counts(&r.Answered) || byName[r.Name] != nil {
			continue
		}
		lineage := &l.find(standing[r.Name].ID).place.Lineage
		if byName[r.Name] = byName[lineage.Continues()]; byName[r.Name] != nil {
			continue
		}
		o := newOutcome(r.Name)
		o.Request = r.Seq
		o.isOnSide = !lineage.IsMain()
		o.parent = byName[lineage.From]
		byName[r.Name] = o
		outcomes = append(outcomes, o)
	}
	return outcomes, byName
}

// gather hands the results that name a release to its outcome, and returns the outcomes
// of the imported releases in the order of their dates. lost has the results whose data is gone.
func (l *Log) gather(ctx context.Context, requested map[string]*Outcome) (imported []*Outcome, lost map[int64]bool, err error) {
	lost = map[int64]bool{}
	for release, headers := range l.results {
		for _, h := range headers {
			if release != 0 {
				lost[h.Seq] = true
			}
		}
	}
	entries, err := l.source.read(ctx, slices.Collect(maps.Keys(lost)))
	ledger.SortResults(entries)
	byName := map[string]*Outcome{}
	for _, c := range entries {
		delete(lost, c.Seq)
		result, _ := c.Value.(suite.Result)
		name := result.Release
		switch {
		case !result.Ran():
		case requested[name] != nil:
			requested[name].add(c)
		case len(l.named[name]) == 0 && lines.Predates(&c.Header, l.firstRequest):
			if byName[name] == nil {
				byName[name] = newOutcome(name)
				byName[name].older = slices.Clip(imported)
				imported = append(imported, byName[name])
			}
			byName[name].add(c)
		}
	}
	return imported, lost, err
}

// chooseRequest gives an outcome the request that is judged: the approved one, or else the last before its first result.
func (l *Log) chooseRequest(o *Outcome, releases *lines.Releases, standing lines.Answered) {
	for _, r := range l.named[o.Name] {
		if releases.Counts(&r.Answered) && (o.firstResult == nil || ledger.LoggedBefore(r.Position, *o.firstResult)) {
			o.Request = r.Seq
		}
	}
	for _, decision := range l.decisions[o.Name] {
		approval, isApproval := decision.Value.(schema.Approval)
		if isApproval && lines.CanName(approval.Request, decision.Position, standing.EventID, standing.Position) {
			o.Request = standing.Seq
		}
	}
}

// findings are what a line has found so far: its defects, and the tests that are failing with none.
type findings struct{ defects, failing map[string]bool }

func (f findings) clone() findings {
	own := findings{defects: map[string]bool{}, failing: map[string]bool{}}
	maps.Copy(own.defects, f.defects)
	maps.Copy(own.failing, f.failing)
	return own
}

// keepOnlyNew drops the defects that an earlier release of the same line had, and the failures with none of a test that was failing already.
func keepOnlyNew(outcomes []*Outcome) {
	afterParent := map[*Outcome]findings{}
	for _, o := range outcomes {
		if o.isOnSide {
			afterParent[o.parent] = findings{}
		}
	}
	onMain := findings{}.clone()
	for _, o := range outcomes {
		known := onMain
		if o.isOnSide {
			known = afterParent[o.parent].clone()
		}
		o.dropKnown(known)
		if _, isParent := afterParent[o]; isParent {
			afterParent[o] = known.clone()
		}
	}
}

// dropKnown also adds the outcome's own findings to the known ones.
func (o *Outcome) dropKnown(known findings) {
	maps.DeleteFunc(o.defects, func(defect string, _ []string) bool { return known.defects[defect] })
	for defect := range o.defects {
		known.defects[defect] = true
	}
	for test := range o.Ran {
		wasFailing := known.failing[test]
		known.failing[test] = o.failed[test]
		if wasFailing {
			delete(o.failed, test)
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
	tests, err := l.source.tests(ctx, live)
	if err != nil {
		return err
	}
	matcher := results.NewMatcher(tests)
	for _, o := range outcomes {
		history := matcher.Resolve(ledger.Assemble(o.reported).Results, deleted)
		for _, run := range history.Runs {
			o.count(run)
		}
		for i := range history.Strays {
			o.count(&history.Strays[i].Result)
		}
		if !o.IsImported() {
			o.reported = nil
		}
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
