package history

import (
	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// OfSuite returns the question of a suite that has no log, as an export has none. CompareWith and Follow give it a past.
func OfSuite(s *suite.Suite, request schema.Release) *Question {
	q := &Question{Request: Request{Release: request}, changes: suite.Identified(ChangesOf(&request))}
	q.Settings = request.Settings
	q.Facts = engine.Facts{Requirements: s.Requirements, Results: s.Results}
	q.lay(s.Tests)
	q.setRelease(suite.Release{})
	return q
}

// CompareWith takes a suite for that of the last release, in place of any that the log has.
func (q *Question) CompareWith(baseline *suite.Suite) {
	q.Facts.Baseline = baseline
	q.setRelease(Edits(baseline, q.Suite()))
}
