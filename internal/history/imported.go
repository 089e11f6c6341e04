package history

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// WalkImported hands visit a question for each of the imported releases among some outcomes.
// Their own suites are not known, so each has today's, with the results of the imported releases before it.
func (l *Log) WalkImported(ctx context.Context, outcomes []*Outcome, options WalkOptions, visit func(*Question, Record) error) error {
	if !slices.ContainsFunc(outcomes, (*Outcome).IsImported) {
		return nil
	}
	w := l.newWalk(options)
	view := w.folded.Current()
	var entities []int64
	for _, h := range view.Inputs() {
		if h.Type != schema.ResultRecorded {
			entities = append(entities, h.Seq)
		}
	}
	for _, o := range outcomes {
		if !o.IsImported() {
			continue
		}
		visible := Visible{View: view, Inputs: slices.Concat(entities, o.resultsBefore())}
		slices.Sort(visible.Inputs)
		q, err := w.builder.Question(ctx, visible, Request{Release: schema.Release{Release: o.Name}, Mark: l.End()})
		if err != nil {
			return err
		}
		if err := visit(q, q.Record(estimateSelected(q.Settings, len(q.Tests)), len(q.Tests))); err != nil {
			return err
		}
	}
	return nil
}

// resultsBefore returns the recent results of the imported releases before this one.
func (o *Outcome) resultsBefore() (seqs []int64) {
	var reported []*ledger.Entry
	for _, older := range o.older[max(0, len(o.older)-2*Window):] {
		reported = append(reported, older.reported...)
	}
	for _, c := range ledger.Recent(reported) {
		seqs = append(seqs, c.Seq)
	}
	return seqs
}
