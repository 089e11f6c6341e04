package queries

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/store"
)

// Test returns a live test with its recent results, on whichever line, and those of the last releases that kept it.
func (c Current) Test(ctx context.Context, project, id string) (test api.Test, err error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return test, err
	}
	err = c.Cache.WithCurrent(ctx, project, func(p *state.Project) error {
		current, err := c.assemble(ctx, p)
		if err != nil {
			return err
		}
		found := suite.Index(current.Tests)[id]
		if found == nil {
			return failure.Missing(store.ErrNotFound, "test", id)
		}
		test.Test = found.Upsert(project)
		renames := slices.DeleteFunc(p.Ledger.Current().Renames(), func(r ledger.Rename) bool { return r.To != id })
		for _, rename := range renames {
			test.FormerIDs = append(test.FormerIDs, rename.From)
		}
		reported := slices.Clone(current.Results)
		if err := history.Source(p.Read).Rename(ctx, renames, p.Ledger.Current().HasHad, reported, current.Tests); err != nil {
			return err
		}
		test.Results = resultsOf(id, reported, current)
		test.Releases, err = releasesWith(ctx, p, append([]string{id}, test.FormerIDs...))
		return err
	})
	if errors.Is(err, engine.ErrNoTests) {
		err = failure.Missing(store.ErrNotFound, "project", project)
	}
	return test, err
}

// resultsOf returns those of one test, latest first. reported are the project's.
func resultsOf(id string, reported []suite.Result, project *ledger.Project) []api.TestResult {
	matcher := results.NewMatcher(project.Tests)
	own := []api.TestResult{}
	for i := range slices.Backward(reported) {
		if r := &reported[i]; slices.Contains(matcher.Find(r).Tests, id) {
			own = append(own, api.TestResult{
				Status:        r.Status,
				Time:          time.UnixMicro(project.ResultHeaders[i].Happened()).UTC(),
				Release:       r.Release,
				Seconds:       r.Seconds,
				Defects:       r.Defects,
				Configuration: r.Configuration,
				Note:          r.Note,
			})
		}
	}
	return own
}

// releasesWith returns those of the last releases that selected or carried a test under one of its ids, latest first.
func releasesWith(ctx context.Context, p *state.Project, ids []string) ([]string, error) {
	releases, err := lines.At(ctx, p.Past(), ledger.End(p.Ledger.Seq()))
	if err != nil {
		return nil, err
	}
	latest, err := releases.Latest(ctx, history.Window)
	names := []string{}
	for _, a := range latest {
		answer, err := p.Past().AnswerOf(ctx, a.ID, false)
		if err != nil {
			return nil, err
		}
		if planned := engine.Planned(answer); slices.ContainsFunc(ids, func(id string) bool { return planned[id] }) {
			names = append(names, a.Name)
		}
	}
	return names, err
}
