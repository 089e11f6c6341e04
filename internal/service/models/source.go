package models

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// maxDrift is the share of its texts that may change before a warm model is trained afresh.
const maxDrift = 0.3

// source gives the vectors of a job. It keeps models and vectors in the store.
type source struct {
	*Keeper
	state *state.Project
	// lease is nil when nothing may be written.
	lease *store.Lease
	// members are the entries of the log that the model is to hold. It keeps the requirements and changes to the product that it has, unless isUpkeep.
	members store.Seqs
	// index finds the members that make one test or requirement.
	index history.Index
	// isUpkeep is true if no vectors are wanted, but only that the store has them.
	isUpkeep bool
	// shouldPause, unless nil, is asked after each batch of a pretrained embedder.
	shouldPause func(context.Context) bool
	// models are those that may serve, newest first.
	models []store.Model

	wasAsked bool
}

// lesson is a model, and what it must learn before it is used. With a Generation of 0 it is then a new one.
type lesson struct {
	model   store.Model
	added   []string
	removed []string
}

func (s *source) vectors(ctx context.Context, job engine.Job) (engine.Embedding, error) {
	s.wasAsked = true
	learning := job.Plan.Embedder.Learning
	if learning == plugins.Stateless {
		return s.stateless(ctx, job)
	}
	next, err := s.plan(ctx, job)
	if err != nil {
		return engine.Embedding{}, engine.ModelsError{Cause: err}
	}
	model, err := s.Engine.Plugins.Open(ctx, job.Plan.Embedder.Name, job.Plan.Config(next.model.State))
	if err != nil {
		return engine.Embedding{}, err
	}
	defer model.Close()
	if len(next.added)+len(next.removed) > 0 {
		if err := s.learn(ctx, model, &next, job.Plan.Embedder); err != nil {
			return engine.Embedding{}, err
		}
	}
	vectors, err := model.Embed(ctx, job.Inputs, nil)
	return engine.Embedding{Vectors: vectors, Weights: model.Weights(), Generation: next.model.Generation}, err
}

// numberCounts returns the generation of phrases that the engine has counted itself. Only its members are stored.
// A large suite goes without, since those would be much to write for each edit.
func (s *source) numberCounts(ctx context.Context, plan *engine.Plan) (int64, error) {
	s.wasAsked = true
	next, err := s.plan(ctx, engine.Job{Plan: plan})
	if err == nil && next.model.Generation == 0 && s.lease != nil {
		next.model.State = nil
		next.model.Generation, err = s.lease.SaveExactModel(ctx, next.model)
	}
	if err != nil {
		return 0, engine.ModelsError{Cause: err}
	}
	return next.model.Generation, nil
}

// latestOf returns the newest generation of a plan's model among some that are newest first, or 0.
func latestOf(models []store.Model, plan *engine.Plan) int64 {
	key := store.Digest(plan.ModelKey())
	for _, m := range models {
		if bytes.Equal(m.ModelKey, key) {
			return m.Generation
		}
	}
	return 0
}

// plan chooses between a stored model, its successor and a fresh one.
func (s *source) plan(ctx context.Context, job engine.Job) (lesson, error) {
	learning := job.Plan.Embedder.Learning
	fresh := lesson{
		model: store.Model{ModelKey: store.Digest(job.Plan.ModelKey()), Members: s.members, Horizon: slices.Max(s.members), Trained: len(job.Texts)},
		added: job.Texts,
	}
	generation := latestOf(s.models, job.Plan)
	if generation == 0 {
		return fresh, nil
	}
	base, err := s.Store.Model(ctx, s.state.Name, generation)
	if err != nil {
		return fresh, err
	}
	if base.Generation == s.state.Vectors.Exact.Generation {
		base.State = s.state.Vectors.Exact.State
	}
	next, members, err := s.difference(ctx, job.Plan, base)
	if errors.Is(err, history.ErrPruned) {
		return fresh, nil
	} else if err != nil {
		return fresh, err
	}
	edits := max(len(next.added), len(next.removed))
	stateIsGone := learning == plugins.Exact && len(base.State) == 0
	drifted := learning == plugins.Warm && float64(base.Drift+edits) > maxDrift*float64(base.Trained)
	switch {
	case edits == 0 && stateIsGone:
		next.added = job.Texts
		return next, nil
	case edits == 0:
		return next, nil
	case stateIsGone || drifted || learning == plugins.Once:
		return fresh, nil
	}
	next.model.Generation = 0
	next.model.Members = members
	next.model.Horizon = max(base.Horizon, fresh.model.Horizon)
	next.model.Drift += edits
	return next, nil
}

// difference returns the texts that came and went since a model, and its members after that. A
// test whose text stayed, as when only its estimate changed, is in neither.
func (s *source) difference(ctx context.Context, plan *engine.Plan, base store.Model) (next lesson, members store.Seqs, err error) {
	went, came, err := history.Source(s.state.ReadAll).Difference(ctx, base.Members, s.members, s.index)
	if err != nil {
		return next, nil, err
	}
	members = slices.Clone(s.members)
	counts := map[string]int{}
	count := func(changes []*ledger.Entry, sign int) {
		for _, c := range changes {
			if c.Type != schema.TestUpserted && !s.isUpkeep {
				members = append(members, c.Seqs()...)
				continue
			}
			for _, raw := range textsOf(c) {
				counts[plan.Input(raw)] += sign
			}
		}
	}
	count(went, -1)
	count(came, 1)
	next.model = base
	for input, n := range counts {
		next.added = append(next.added, slices.Repeat([]string{input}, max(n, 0))...)
		next.removed = append(next.removed, slices.Repeat([]string{input}, max(-n, 0))...)
	}
	slices.Sort(next.added)
	slices.Sort(next.removed)
	slices.Sort(members)
	return next, members, nil
}

// learn gives a model its lesson, and stores it if that makes a new generation.
func (s *source) learn(ctx context.Context, model *host.Model, next *lesson, embedder plugins.Embedder) (err error) {
	learning := embedder.Learning
	const maxState = 900 << 20 // both databases stop at 1 GB
	if err := model.Learn(ctx, next.added, next.removed); err != nil || s.lease == nil {
		return err
	}
	if next.model.State, err = model.State(ctx); err != nil {
		return err
	}
	save := s.lease.SaveModel
	if learning == plugins.Exact {
		save = s.lease.SaveExactModel
	} else if len(next.model.State) > maxState {
		return errors.New("the embedder's state is larger than 900 MiB")
	}
	if next.model.Generation == 0 {
		if next.model.Generation, err = save(ctx, next.model); err != nil {
			return engine.ModelsError{Cause: err}
		}
		s.Log.Info("model learnt", "project", s.state.Name, "embedder", embedder.Name, "generation", next.model.Generation,
			"added", len(next.added), "removed", len(next.removed), "warm", next.model.Drift > 0)
	}
	if learning == plugins.Exact {
		s.state.Vectors.Exact = next.model
	}
	return nil
}
