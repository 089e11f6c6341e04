package service

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/store"
)

// maxDrift is the share of its tests that may change before a warm model is trained afresh.
const maxDrift = 0.3

// keeper is the service's minimize.Source: it keeps models and vectors in the store.
type keeper struct {
	*Service
	memory *memory
	lease  *store.Lease // nil when nothing may be written
	snap   *snapshot
	models []store.Model // those that may serve, newest first
}

// usable reports whether a model has seen nothing past a view's cut. An exact
// model may have, since it forgets entirely.
func usable(m store.Model, plan *minimize.Plan, v *view) bool {
	return plan.Embedder.Learning == plugins.Exact || m.Horizon < v.unseen
}

func (k *keeper) vectors(ctx context.Context, job minimize.Job) (minimize.Embedding, error) {
	if job.Plan.Embedder.Learning == plugins.Stateless {
		return k.stateless(ctx, job)
	}
	next, change, err := k.successor(ctx, job)
	if err != nil {
		return minimize.Embedding{}, storeError{err}
	}
	model, err := k.config.Plugins.Open(ctx, job.Plan.Embedder.Name, job.Plan.Config(next.State))
	if err != nil {
		return minimize.Embedding{}, err
	}
	defer model.Close()
	if next.Generation == 0 {
		if next.Generation, err = k.learn(ctx, model, next, change); err != nil {
			return minimize.Embedding{}, err
		}
	}
	vectors, err := model.Embed(ctx, job.Inputs, nil)
	return minimize.Embedding{Vectors: vectors, Weights: model.Weights(), Generation: next.Generation}, err
}

type difference struct{ added, removed []string }

// successor returns the model to use. If its Generation is 0 it has yet to learn
// the difference, from its State or from nothing.
func (k *keeper) successor(ctx context.Context, job minimize.Job) (store.Model, difference, error) {
	members, learning := k.snap.testSeqs, job.Plan.Embedder.Learning
	fresh := store.Model{ModelKey: digest(job.Plan.ModelKey()), Members: members, Horizon: members[len(members)-1], Trained: len(members)}
	all := difference{added: job.Texts}
	at := slices.IndexFunc(k.models, func(m store.Model) bool { return bytes.Equal(m.ModelKey, fresh.ModelKey) })
	if at < 0 {
		return fresh, all, nil
	}
	base, err := k.store.Model(ctx, k.memory.project, k.models[at].Generation)
	if err != nil {
		return fresh, all, err
	}
	change, err := k.difference(ctx, job.Plan, base.Members, members)
	edits := max(len(change.added), len(change.removed))
	switch {
	case errors.Is(err, errPruned):
		return fresh, all, nil
	case err != nil || edits == 0:
		return base, change, err
	case learning == plugins.Once, learning == plugins.Warm && float64(base.Drift+edits) > maxDrift*float64(base.Trained):
		return fresh, all, nil
	}
	base.Generation, base.Members, base.Horizon, base.Drift = 0, members, max(base.Horizon, fresh.Horizon), base.Drift+edits
	return base, change, nil
}

// difference returns the texts that came and went between two lists of upserts.
// A test whose text stayed, as when only its estimate changed, is in neither.
func (k *keeper) difference(ctx context.Context, plan *minimize.Plan, from, to store.Seqs) (d difference, err error) {
	counts := map[string]int{}
	for _, side := range []struct {
		own, other store.Seqs
		sign       int
	}{{from, to, -1}, {to, from, 1}} {
		changes, err := k.memory.fetch(ctx, slices.DeleteFunc(slices.Clone(side.own), func(seq int64) bool {
			_, shared := slices.BinarySearch(side.other, seq)
			return shared
		}))
		if err != nil {
			return d, err
		}
		for _, c := range changes {
			t, _ := c.value.(suite.Test)
			counts[plan.Input(&t)] += side.sign
		}
	}
	for input, n := range counts {
		d.added = append(d.added, slices.Repeat([]string{input}, max(n, 0))...)
		d.removed = append(d.removed, slices.Repeat([]string{input}, max(-n, 0))...)
	}
	slices.Sort(d.added)
	slices.Sort(d.removed)
	return d, nil
}

// learn has the model learn a difference, and stores it as a new generation.
func (k *keeper) learn(ctx context.Context, model *host.Model, next store.Model, change difference) (generation int64, err error) {
	if err := model.Learn(ctx, change.added, change.removed); err != nil || k.lease == nil {
		return 0, err
	}
	if next.State, err = model.State(ctx); err != nil {
		return 0, err
	}
	const maxState = 900 << 20 // both databases stop at 1 GB
	if len(next.State) > maxState {
		return 0, errors.New("the embedder's state is larger than 900 MiB")
	}
	if generation, err = k.lease.SaveModel(ctx, next); err != nil {
		return 0, storeError{err}
	}
	k.log.Info("model learnt", "project", k.memory.project, "generation", generation,
		"added", len(change.added), "removed", len(change.removed), "warm", next.Drift > 0)
	return generation, nil
}
