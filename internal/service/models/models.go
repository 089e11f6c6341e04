// Package models keeps the embedders' models and vectors in the store, so that an edit costs only its own
// learning, and a release can be verified with the vectors that it had.
package models

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/store"
)

// Keeper keeps the models of all projects.
type Keeper struct {
	Store *store.Store
	// Engine has the plugins, and restarts those that fail.
	Engine engine.Engine
	Log    *slog.Logger
	// Maintain names the embedders that follow each project which names none itself.
	Maintain []string
	// Retention is how long a vector that nothing asks for is kept.
	Retention time.Duration
}

// Warm is the engine.Models of one answer. It starts from the project's vectors and stored models.
type Warm struct {
	Keeper *Keeper
	State  *state.Project
	// Lease is nil when nothing may be written.
	Lease *store.Lease
	// Project is what the tests are from, and Unseen the first entry of the log that its view does not see.
	Project *ledger.Project
	Unseen  int64
}

// Embed implements engine.Models. It leaves the vectors in the project's state, unless they are there.
func (w Warm) Embed(ctx context.Context, plan *engine.Plan, tests []suite.Test) (_ *engine.Embedded, err error) {
	stored, err := w.Keeper.Store.Models(ctx, w.State.Name)
	if err != nil {
		return nil, engine.ModelsError{Cause: err}
	}
	// An exact model may have seen past the cut, since it forgets entirely.
	stored = slices.DeleteFunc(stored, func(model store.Model) bool {
		return plan.Embedder.Learning != plugins.Exact && model.Horizon >= w.Unseen
	})
	held := &w.State.Vectors
	key := memo.KeyOf(w.Project.TestSeqs, w.Project.UnlinkSeqs)
	isSame := held.Key == key && held.Embedded.Serves(plan) || held.Embedded.Holds(plan, tests)
	held.Key = key
	if isSame && w.mayReuse(plan, stored) {
		return held.Embedded, nil
	}

	earlier := cmp.Or(held.Embedded, &engine.Embedded{})
	held.Embedded = nil
	s := &source{Keeper: w.Keeper, state: w.State, lease: w.Lease, members: w.Project.TestSeqs, index: w.Project, models: stored}
	held.Embedded, err = earlier.Next(ctx, plan, tests, s.vectors)
	if err == nil && !s.wasAsked && held.Embedded.Space.Exact() {
		held.Embedded.Generation, err = s.numberCounts(ctx, plan)
	}
	held.IsOfPreview = w.Lease == nil && (err != nil || held.Embedded.Generation == 0 && s.wasAsked)
	return held.Embedded, err
}

// mayReuse reports whether the held vectors are of the latest model that may serve, where a model has to be stored.
func (w Warm) mayReuse(plan *engine.Plan, stored []store.Model) bool {
	if w.State.Vectors.IsOfPreview {
		return w.Lease == nil
	}
	generation := w.State.Vectors.Embedded.Generation
	return generation == 0 || generation == latestOf(stored, plan)
}

// Vectors implements engine.Models.
func (w Warm) Vectors(ctx context.Context, job engine.Job) (engine.Embedding, error) {
	return (&source{Keeper: w.Keeper, state: w.State, lease: w.Lease}).stateless(ctx, job)
}

// Afresh returns a source that makes each model anew, since a stored one may have seen later tests.
// It uses again the vectors of pretrained models, which may have been paid for. It writes nothing.
func (k *Keeper) Afresh(p *state.Project) engine.Source {
	return func(ctx context.Context, job engine.Job) (engine.Embedding, error) {
		if job.Plan.Embedder.Learning == plugins.Stateless {
			return (&source{Keeper: k, state: p}).stateless(ctx, job)
		}
		return engine.Fresh(k.Engine.Plugins, nil)(ctx, job)
	}
}

// AsOf returns a source of the vectors that one generation gave a project's tests: from its
// snapshot, or else from its whole model, or made afresh if the model is exact. It writes nothing.
func (k *Keeper) AsOf(p *state.Project, project *ledger.Project, generation int64) engine.Source {
	return func(ctx context.Context, job engine.Job) (engine.Embedding, error) {
		s := &source{Keeper: k, state: p, members: project.TestSeqs, index: project}
		if job.Plan.Embedder.Learning == plugins.Stateless {
			return s.stateless(ctx, job)
		}
		embedding, err := k.fromSnapshot(ctx, p.Name, generation, job.Inputs)
		if err == nil {
			return embedding, nil
		} else if !errors.Is(err, store.ErrNotFound) {
			return embedding, engine.ModelsError{Cause: err}
		}
		if job.Plan.Embedder.Learning != plugins.Exact {
			s.models = []store.Model{{Generation: generation, ModelKey: store.Digest(job.Plan.ModelKey())}}
		}
		return s.vectors(ctx, job)
	}
}
