package history

import (
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// OfSuite returns the question of a suite that has no log, as an export has none. CompareWith and Follow give it a past.
func OfSuite(s *suite.Suite, request schema.Release) *Question {
	q := &Question{Request: Request{Release: request}, changes: ChangesOf(&request)}
	q.Tests = s.Tests
	q.Settings = request.Settings
	q.Facts = engine.Facts{Requirements: s.Requirements, Results: s.Results}
	q.setRelease(suite.Release{})
	return q
}

// CompareWith takes a suite for that of the last release, in place of any that the log has.
func (q *Question) CompareWith(baseline *suite.Suite) {
	q.Facts.Baseline = baseline
	q.setRelease(Edits(baseline, &suite.Suite{Tests: q.Tests, Requirements: q.Facts.Requirements}))
}

// Follow takes some answers for those of the last releases, latest first, in place of any that the log has.
func (q *Question) Follow(answers []*schema.Recommendation) {
	q.Facts.Incumbent = nil
	q.Facts.Skipped = nil
	if len(answers) > 0 && engine.IsTimed(q.Settings.Budget) {
		q.Facts.Incumbent = engine.Incumbents(answers[0])
	}
	for _, answer := range answers[:min(len(answers), engine.ReleasesNeeded(q.Settings.Rules))] {
		q.Facts.Skipped = append(q.Facts.Skipped, engine.Skipped(answer))
	}
}

// Record returns what later releases will know of this one, once it has an answer of so many tests.
func (q *Question) Record(selected, total int) Record {
	record := NewRecord(q.Facts.Release, q.Request.Claim)
	record.Selected = selected
	record.Total = total
	return record
}

func (q *Question) setRelease(edits suite.Release) {
	q.Facts.Release = With(edits, q.changes)
	q.Facts.Release.Name = q.Request.Release.Release
}

// window returns the earlier releases that the engine learns from, latest first.
func (q *Question) window() []EarlierRelease { return q.Earlier[:min(len(q.Earlier), Window)] }

// resultsWithReleases returns the project's results, and gives a release to those that name none.
func (q *Question) resultsWithReleases() []suite.Result {
	opened := calendar{{name: q.Facts.Release.Name, at: q.Request.Claim.Until.Position}}
	for _, earlier := range q.window() {
		opened = append(opened, opening{name: earlier.Name, at: earlier.Claim.Until.Position})
	}
	slices.SortStableFunc(opened, func(a, b opening) int { return ledger.Order(b.at, a.at) })

	results := slices.Clone(q.Project.Results)
	for i := range results {
		if results[i].Release == "" {
			results[i].Release = opened.releaseOf(q.Project.ResultHeaders[i])
		}
	}
	return results
}

// calendar has when releases first succeeded, latest first.
type calendar []opening

type opening struct {
	name string
	at   ledger.Position
}

// releaseOf returns the release of a result which names none: the last that was first answered before it. It may be empty.
func (c calendar) releaseOf(result *ledger.Header) string {
	for _, o := range c {
		if ledger.StrictlyBefore(o.at, result.Position) {
			return o.name
		}
	}
	return ""
}

// namedTests returns the ids that pins and results name, of which the engine must know whether they were deleted.
func namedTests(pins []string, results []suite.Result) []string {
	named := suite.Set(pins)
	for i := range results {
		named[results[i].Test] = true
	}
	return slices.Collect(maps.Keys(named))
}
