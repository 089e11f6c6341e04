package history

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// reference returns the id of the answer that the release is compared with, or nothing.
func (q *Question) reference() string {
	if parent := q.Request.Place.Lineage.Parent; parent != "" || len(q.Lookups.Earlier) == 0 {
		return parent
	}
	return q.Lookups.Earlier[0]
}

// window returns the earlier releases that the engine learns from, latest first.
func (q *Question) window() []EarlierRelease { return q.Earlier[:min(len(q.Earlier), Window)] }

func (b Builder) addParent(ctx context.Context, q *Question) error {
	id := q.Request.Place.Lineage.Parent
	if id == "" {
		return nil
	}
	records, err := b.Past.Records(ctx, []string{id})
	if err == nil {
		q.parent = &records[0]
	}
	return err
}

func (b Builder) addEarlier(ctx context.Context, q *Question) error {
	records, err := b.Past.Records(ctx, q.Lookups.Earlier)
	for i, record := range records {
		q.Earlier = append(q.Earlier, EarlierRelease{ID: q.Lookups.Earlier[i], Record: record})
	}
	for _, earlier := range slices.Backward(q.window()) {
		q.Facts.Earlier = append(q.Facts.Earlier, q.renamed.release(earlier.Release))
	}
	return err
}

// addBaseline gives a question the suite that it is compared with, if its rules look at that.
func (b Builder) addBaseline(ctx context.Context, q *Question) (err error) {
	if q.reference() != "" && engine.NeedsBaseline(q.Settings.Rules) {
		q.Facts.Baseline, err = b.baseline(ctx, q)
	}
	return err
}

// baseline returns the suite of the question's reference. Tests that were laid over that count only for the releases that inherit them.
func (b Builder) baseline(ctx context.Context, q *Question) (*suite.Suite, error) {
	inputs, err := b.Past.InputsOf(ctx, q.reference())
	if err != nil {
		return nil, err
	}
	entries, err := b.source().read(ctx, inputs)
	if err != nil {
		return nil, err
	}
	baseline := ledger.Assemble(entries).Suite
	if q.parent != nil {
		baseline.Tests, err = b.source().Layered(ctx, baseline.Tests, q.Request.Place.Lineage.Layers, q.parent.Overtaken)
	}
	q.renamed.tests(baseline.Tests)
	return &baseline, err
}

// addAnswers gives a question what earlier releases selected, as far back as its settings look.
func (b Builder) addAnswers(ctx context.Context, q *Question) error {
	needsDropped := engine.ReleasesNeeded(q.Settings.Rules) > 0
	var answers []*schema.Recommendation
	for _, earlier := range q.Earlier[:min(len(q.Earlier), AnswersNeeded(q.Settings))] {
		answer, err := b.Past.AnswerOf(ctx, earlier.ID, needsDropped)
		if err != nil {
			return err
		}
		answers = append(answers, answer)
	}
	q.Follow(answers)
	return nil
}

// AnswersNeeded is how many earlier answers some settings look at: for the tests that those
// skipped, or, under a time budget, to keep the selection steady.
func AnswersNeeded(s schema.Settings) int {
	if engine.IsTimed(s.Budget) {
		return max(1, engine.ReleasesNeeded(s.Rules))
	}
	return engine.ReleasesNeeded(s.Rules)
}

// Follow takes some answers for those of the last releases, latest first, in place of any that the log has.
func (q *Question) Follow(answers []*schema.Recommendation) {
	q.Facts.Incumbent = nil
	q.Facts.Skipped = nil
	if len(answers) > 0 && engine.IsTimed(q.Settings.Budget) {
		q.Facts.Incumbent = q.renamed.set(engine.Incumbents(answers[0]))
	}
	for _, answer := range answers[:min(len(answers), engine.ReleasesNeeded(q.Settings.Rules))] {
		q.Facts.Skipped = append(q.Facts.Skipped, q.renamed.set(engine.Skipped(answer)))
	}
}

// addCandidate gives a question the plan and the results of the candidates that it continues.
func (b Builder) addCandidate(ctx context.Context, q *Question) error {
	lineage := &q.Request.Place.Lineage
	if lineage.Continues() == "" {
		return nil
	}
	plan, err := b.Past.AnswerOf(ctx, lineage.Parent, false)
	if err != nil {
		return err
	}
	headers, err := b.Past.ResultsOf(ctx, lineage.Candidates)
	if err != nil {
		return err
	}
	reported, _, err := b.source().Results(ctx, q.Request.Mark.Seen(headers))
	for _, r := range q.Request.MoreResults {
		if slices.Contains(lineage.Candidates, r.Release) {
			reported = append(reported, r)
		}
	}
	q.renamed.results(reported, q.Tests, func(id string) bool { return q.Facts.Deleted[id] })

	candidate := &engine.Candidate{
		Of:       lineage.From,
		SoFar:    q.renamed.release(q.parent.Release),
		Planned:  q.renamed.set(engine.Planned(plan)),
		Statuses: map[string]string{},
	}
	carried := q.renamed.set(suite.Set(plan.Carried))
	for id, verdict := range results.NewMatcher(q.Tests).Verdicts(reported, lineage.Candidates, carried) {
		candidate.Statuses[id] = verdict.Status
	}
	q.Facts.Candidate = candidate
	return err
}
