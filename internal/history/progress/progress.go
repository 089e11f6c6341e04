// Package progress says how far the testing of a release is, and whether it is ready. It reads the release's
// own results and those logged during its time, never the whole log. docs/releases.md states the rules for users.
package progress

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Past is a project's log, as far as progress needs it.
type Past interface {
	lines.Catalog
	// ResultsBetween returns the results that were logged after one Seq and before another.
	ResultsBetween(ctx context.Context, after, before int64) ([]ledger.Header, error)
}

// Plan is the answer that stands for a release.
type Plan struct {
	Request lines.Answered
	Record  history.Record
	// Answer is explained, and Suite is what it was made from.
	Answer *schema.Recommendation
	Suite  *suite.Suite
	// Odds is nil for an answer of format 5, and for a strategy that gives no risk.
	Odds *forecast.Odds
}

// candidates returns the release's chain up to itself, oldest first.
func (p *Plan) candidates() []string {
	return append(slices.Clip(p.Record.Lineage.Candidates), p.Request.Name)
}

// Of returns how far a plan has come, as of a mark.
func Of(ctx context.Context, past Past, mark ledger.Mark, plan *Plan) (*schema.Progress, error) {
	releases, err := lines.At(ctx, past, mark)
	if err != nil {
		return nil, err
	}
	reported, err := gatherer{past: past, releases: releases, mark: mark, plan: plan}.read(ctx)
	if err != nil {
		return nil, err
	}
	decisions, err := releases.Decisions(ctx, plan.candidates())
	if err != nil {
		return nil, err
	}
	matcher := results.NewMatcher(plan.Suite.Tests)
	decided := decide(plan, decisions)
	decided.noteResults(reported, matcher)
	return newTally(plan, findingsOf(plan, reported, matcher), decided).progress(), nil
}
