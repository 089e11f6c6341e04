package history

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// walk goes through a log's requests in order.
type walk struct {
	*Log
	folded *ledger.Log
	// passed has the latest request of each recent name, latest first.
	passed []passed
	// approvable has every request so far of the releases that have approvals, by its Seq.
	approvable map[int64]passed
	// held has the data of the last step's inputs.
	held map[int64]*ledger.Entry
}

type passed struct {
	Record
	// entities are the inputs of its tests and requirements.
	entities []int64
}

// asked is a request whose suite is not yet read.
type asked struct {
	passed
	view     *ledger.View
	settings schema.Settings
	changes  []suite.ProductChange
	earlier  []passed
}

func (l *Log) newWalk() *walk {
	return &walk{Log: l, folded: ledger.Fold(l.headers), approvable: map[int64]passed{}}
}

// pass notes a request for those after it.
func (w *walk) pass(ctx context.Context, r request) (asked, error) {
	view, err := w.viewAt(w.folded, r.Header)
	if err != nil {
		return asked{}, err
	}
	data := schema.Release{Release: r.Entity}
	err = w.source(ctx, []int64{r.Seq}, func(c *ledger.Entry) { data, _ = c.Value.(schema.Release) })
	if err != nil {
		return asked{}, err
	}
	a, err := w.ask(ctx, view, &data, r.mark(w.head()), r.claim)
	own := passed{NewRecord(a.Release, a.Claim), a.entities}
	w.passed = append([]passed{own}, w.latestBut(r.Entity)...)
	if len(w.approvals[r.Entity]) > 0 {
		w.approvable[r.Seq] = own
	}
	return a, err
}

// latestBut returns the latest request of each recent release but one, latest first.
func (w *walk) latestBut(name string) []passed {
	others := slices.DeleteFunc(slices.Clone(w.passed), func(p passed) bool { return p.Name == name })
	return others[:min(len(others), Window)]
}

// standingBut is latestBut, but has the approved request of each release that had one by some position.
func (w *walk) standingBut(name string, at ledger.Position) []passed {
	standing := w.latestBut(name)
	for i, p := range standing {
		place := w.approved(p.Name, at)
		if place < 0 {
			continue
		}
		if approved, isPassed := w.approvable[w.requests[place].Seq]; isPassed {
			standing[i] = approved
		}
	}
	return standing
}

func (w *walk) ask(ctx context.Context, view *ledger.View, data *schema.Release, at Mark, claim Claim) (a asked, err error) {
	a = asked{view: view, earlier: w.standingBut(data.Release, at.Position)}
	total := 0
	var configuration []int64
	for e := range view.Entities() {
		switch {
		case e.Kind == ledger.Configuration:
			configuration = e.Seqs()
		case e.IsInput():
			a.entities = append(a.entities, e.Seqs()...)
		}
		if e.Kind == ledger.Test && e.Live {
			total++
		}
	}
	slices.Sort(a.entities)

	configured, err := w.source.read(ctx, configuration)
	if err != nil {
		return a, err
	}
	if a.settings, err = settings.Merge(ledger.Assemble(configured).Defaults, data.Settings); err != nil {
		return a, err
	}
	var edits suite.Release
	if len(a.earlier) > 0 {
		if edits, err = w.source.Edits(ctx, a.earlier[0].entities, a.entities, view); err != nil {
			return a, err
		}
	}
	changes, given := Asked(data)
	if !given {
		changes, err = w.source.Changes(ctx, w.owned(data.Release, claim, at))
	}
	a.changes = changes
	a.Record = Record{Release: With(edits, changes), Claim: claim}
	a.Name = data.Release
	a.Total = total
	a.Selected = selectedBy(a.settings, total)
	return a, err
}

// selectedBy returns how many tests a request was recommended, which events do not say.
// Where that does not follow from its budget, only a run of every test can be known to be more.
func selectedBy(s schema.Settings, total int) int {
	budget, _ := suite.ParseBudget(cmp.Or(s.Budget, settings.DefaultBudget))
	if s.Confidence != "" || budget.Seconds() > 0 {
		return total - 1
	}
	return budget.Tests(total)
}

// step reads a request's suite. Its view must be the last that was made.
func (w *walk) step(ctx context.Context, a asked) (Step, error) {
	var inputs []int64
	for _, h := range a.view.Inputs() {
		inputs = append(inputs, h.Seq)
	}
	entries, err := w.hold(ctx, inputs)
	if err != nil {
		return Step{}, err
	}
	step := Step{Project: ledger.Assemble(entries), Settings: a.settings, Changes: a.changes}
	records := make([]Record, len(a.earlier))
	for i, p := range a.earlier {
		records[i] = p.Record
	}
	step.Facts = Facts(step.Project, a.Record, records)
	step.Facts.Deleted = a.view.Deleted(NamedTests(a.settings.Pin, step.Facts.Results))
	if len(a.earlier) > 0 {
		baseline, err := w.source.read(ctx, a.earlier[0].entities)
		if err != nil {
			return Step{}, err
		}
		step.Facts.Baseline = &ledger.Assemble(baseline).Suite
	}
	return step, nil
}

// hold reads entries, and keeps them for the next step, which will need most.
func (w *walk) hold(ctx context.Context, seqs []int64) ([]*ledger.Entry, error) {
	held := make(map[int64]*ledger.Entry, len(seqs))
	var missing []int64
	for _, seq := range seqs {
		held[seq] = w.held[seq]
		if held[seq] == nil {
			missing = append(missing, seq)
		}
	}
	w.held = held
	if err := w.source(ctx, missing, func(c *ledger.Entry) { held[c.Seq] = c }); err != nil {
		return nil, err
	}
	entries := make([]*ledger.Entry, len(seqs))
	for i, seq := range seqs {
		entries[i] = held[seq]
	}
	if slices.Contains(entries, nil) {
		return nil, ErrPruned
	}
	return entries, nil
}
