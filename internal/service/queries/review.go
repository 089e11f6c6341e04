package queries

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/review"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
)

// ToReview returns what the review of a project goes by. It has the results of every line.
func (c Current) ToReview(ctx context.Context, project string) (in review.Input, err error) {
	defaults, err := c.Defaults(ctx, project)
	if err != nil {
		return in, err
	}
	in.Settings = defaults.Settings
	dismissals, err := c.Store.Dismissals(ctx, project)
	if err != nil {
		return in, err
	}
	err = c.Cache.WithWhole(ctx, project, func(p *state.Project) error {
		current, err := c.assemble(ctx, p)
		if err != nil {
			return err
		}
		in.Suite = suite.Suite{Tests: current.Tests, Requirements: current.Requirements, Results: slices.Clone(current.Results)}
		source := history.Source(p.Read)
		if in.Dismissed, err = source.Dismissed(ctx, dismissals); err != nil {
			return err
		}
		view := p.Ledger.Current()
		return source.Rename(ctx, view.Renames(), view.HasHad, in.Suite.Results, current.Tests)
	})
	return in, err
}
