package models

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Followed is an embedder whose model follows a project's edits.
type Followed struct {
	Name string
	// IsMaintained is false of an embedder that only the draft uses. It learns from tests alone, as `winnow minimize` does.
	IsMaintained bool
	IsOfDraft    bool
	// IsMatcher is true of the embedder that matches changes with tests.
	IsMatcher bool
}

// FollowedBy lists the embedders that follow a project, each once.
func (k *Keeper) FollowedBy(project schema.Configuration) (all []Followed) {
	maintained := settings.Maintained(project.Maintain, k.Maintain)
	names := slices.Clone(maintained)
	if !slices.Contains([]string{"", settings.DefaultEmbedder, settings.Phrases}, project.Embedder) {
		names = append(names, project.Embedder)
	}
	for i, name := range names {
		if slices.Index(names, name) == i {
			all = append(all, Followed{
				Name:         name,
				IsMaintained: i < len(maintained),
				IsOfDraft:    name == project.Embedder,
				IsMatcher:    name == project.MatchWith || name == settings.MatcherAmong(maintained),
			})
		}
	}
	return all
}

// PlanOf returns the plan of a release that names only an embedder.
func (k *Keeper) PlanOf(ctx context.Context, defaults schema.Settings, embedder string) (*engine.Plan, error) {
	asked, err := settings.Merge(defaults, schema.Settings{Embedder: embedder, MatchWith: settings.NoMatcher})
	if err != nil {
		return nil, err
	}
	return k.Engine.Plan(ctx, asked)
}

// ErrPaused ends the Training of a pretrained model for now. Its vectors so far are stored.
var ErrPaused = errors.New("the upkeep has paused")

// Training brings one followed model up to a project as it is now.
type Training struct {
	Keeper   *Keeper
	State    *state.Project
	Lease    *store.Lease
	Followed Followed
	Plan     *engine.Plan
	// ShouldPause is asked after each batch of a pretrained embedder.
	ShouldPause func(context.Context) bool
}

// IsSound reports whether a stored upkeep is of this model, and did not fail.
func (t Training) IsSound(stored store.Upkeep) bool {
	return stored.Failure == "" && bytes.Equal(stored.ModelKey, store.Digest(t.Plan.ModelKey()))
}

// Run has the model learn what it lacks of the project that some inputs make, and returns how it stands then.
func (t Training) Run(ctx context.Context, inputs []int64, before store.Upkeep) (after store.Upkeep, err error) {
	project, err := t.State.AssembleOnce(ctx, inputs)
	if err != nil {
		return after, err
	}
	c := corpusOf(project)
	if t.Followed.IsMaintained && t.Plan.Embedder.Learning != plugins.Exact {
		if c, err = t.Keeper.widened(ctx, t.State, c, t.State.Ledger.Seq()); err != nil {
			return after, err
		}
	}
	if t.IsSound(before) && before.Lessons == c.digest() {
		return before, nil
	}
	after = store.Upkeep{ModelKey: store.Digest(t.Plan.ModelKey()), Lessons: c.digest(), Generation: before.Generation + 1, Texts: len(c.texts)}
	var matcher *engine.Plan
	if t.Followed.IsMatcher && t.Plan.Embedder.Learning == plugins.Stateless {
		if matcher, err = t.Keeper.PlanOf(ctx, schema.Settings{}, t.Followed.Name); err != nil {
			return after, err
		}
	}
	err = t.Keeper.Engine.WithPlugin(ctx, func() error { return t.teach(ctx, c, matcher, &after) })
	return after, err
}

// teach has the model learn a corpus, and notes in after what came of that. matcher is nil unless the model is one.
func (t Training) teach(ctx context.Context, c corpus, matcher *engine.Plan, after *store.Upkeep) (err error) {
	job := engine.NewJob(t.Plan, c.texts)
	after.Words = len(job.Words())
	s := &source{Keeper: t.Keeper, state: t.State, lease: t.Lease, members: c.members, index: c.project, isUpkeep: true}
	switch {
	case len(c.texts) == 0:
		after.Generation = 0
		return nil
	case t.Plan.Embedder.Learning == plugins.Exact: // it follows from the tests alone, so there is nothing to keep
		return nil
	case t.Plan.Embedder.Learning == plugins.Stateless:
		return t.storeVectors(ctx, s, c, matcher)
	}
	if s.models, err = t.Keeper.Store.Models(ctx, t.State.Name); err != nil {
		return engine.ModelsError{Cause: err}
	}
	job.Inputs = nil
	embedding, err := s.vectors(ctx, job)
	after.Generation = embedding.Generation
	return err
}

// storeVectors has a pretrained embedder embed what a release would ask it for. The gists come first, since they take least time.
func (t Training) storeVectors(ctx context.Context, s *source, c corpus, matcher *engine.Plan) error {
	s.shouldPause = t.ShouldPause
	if matcher != nil {
		gists := engine.Job{Plan: matcher, Inputs: engine.Gists(c.tests, c.changes), OfGists: true}
		if _, err := s.stateless(ctx, gists); err != nil {
			return err
		}
	}
	_, err := s.stateless(ctx, engine.NewJob(t.Plan, c.texts[:len(c.tests)]))
	return err
}
