package queries

import (
	"context"
	"errors"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Current answers from a project as it is once all that was accepted before is in the log.
type Current struct {
	Store    *store.Store
	Progress ingest.Progress
	Cache    *state.Cache
	// ProjectBytes is the most data that may be read at once.
	ProjectBytes int
}

// Defaults returns a project's configuration.
func (c Current) Defaults(ctx context.Context, project string) (schema.Configuration, error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return schema.Configuration{Project: project}, err
	}
	return state.Defaults(ctx, c.Store, project)
}

// Project returns a project's suite and results, which are empty if it is unknown. They must not be changed.
func (c Current) Project(ctx context.Context, project string) (*ledger.Project, error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return nil, err
	}
	current := &ledger.Project{}
	err := c.Cache.WithCurrent(ctx, project, func(p *state.Project) (err error) {
		current, err = c.assemble(ctx, p)
		return err
	})
	if errors.Is(err, engine.ErrNoTests) {
		return current, nil
	}
	return current, err
}

// Words returns the words that a diff may keep on its way to a project. There are none if the project is unknown.
func (c Current) Words(ctx context.Context, project string) ([]string, error) {
	current, err := c.Project(ctx, project)
	if err != nil {
		return nil, err
	}
	return match.WordsOf(current.Tests), nil
}

func (c Current) assemble(ctx context.Context, p *state.Project) (*ledger.Project, error) {
	inputs, bytes := p.Ledger.Current().InputSeqs()
	if err := state.CheckSize(bytes, c.ProjectBytes); err != nil {
		return nil, fmt.Errorf("%w: %w", event.ErrTooLarge, err)
	}
	return p.AssembleOnce(ctx, inputs)
}

// Matcher returns the matcher of results that a release of the project would use.
func (c Current) Matcher(ctx context.Context, project string) (matcher *results.Matcher, err error) {
	if err := c.Progress.Settle(ctx); err != nil {
		return nil, err
	}
	err = c.Cache.WithWhole(ctx, project, func(p *state.Project) error {
		matcher, err = p.Matcher(ctx, p.Ledger.Current(), c.ProjectBytes)
		return err
	})
	if errors.Is(err, engine.ErrNoTests) {
		return results.NewMatcher(nil), nil
	}
	return matcher, err
}
