package models

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/store"
)

// Catalog shows users the models that follow their projects.
type Catalog struct {
	Keeper *Keeper

	exporting sync.Mutex
}

// List returns the models that follow a project, also those that have yet to start.
func (c *Catalog) List(ctx context.Context, project string) ([]api.Model, error) {
	configuration, err := state.Defaults(ctx, c.Keeper.Store, project)
	if err != nil {
		return nil, err
	}
	stored, err := c.Keeper.Store.Upkeep(ctx, project)
	if err != nil {
		return nil, err
	}
	head, err := c.Keeper.Store.Project(ctx, project)
	if err != nil {
		return nil, failure.Missing(err, "project", project)
	}
	models := []api.Model{}
	for _, f := range c.Keeper.FollowedBy(configuration) {
		u := stored[f.Name]
		model := api.Model{
			Embedder:   f.Name,
			Generation: u.Generation,
			Words:      u.Words,
			Texts:      u.Texts,
			Stale:      u.Seq < head.Edited || u.Failure != "",
			Maintained: f.IsMaintained,
			Error:      u.Failure,
		}
		if u.Made > 0 {
			model.Checked = time.UnixMilli(u.Made).UTC()
		}
		models = append(models, model)
	}
	return models, nil
}

// ErrNoWordVectors is wrapped by the error of WordVectors for a model that has none, or none yet.
var ErrNoWordVectors = errors.New("there are no word vectors")

// WordVectors returns the word vectors of a model that follows a project, as it stands.
func (c *Catalog) WordVectors(ctx context.Context, project, embedder string) (words []string, vectors []plugins.Vector, err error) {
	if !c.exporting.TryLock() {
		return nil, nil, fmt.Errorf("%w: other vectors are being read", failure.ErrBusy)
	}
	defer c.exporting.Unlock()
	plan, model, err := c.wordModel(ctx, project, embedder)
	if err != nil {
		return nil, nil, err
	}
	var members []*ledger.Entry
	err = state.NewEntries(c.Keeper.Store, project).Read(ctx, model.Members, func(entry *ledger.Entry) { members = append(members, entry) })
	if err != nil {
		return nil, nil, err
	}
	var texts []string
	for _, entry := range ledger.Merge(members) {
		texts = append(texts, textsOf(entry)...)
	}
	words = engine.NewJob(plan, texts).Inputs
	err = c.Keeper.Engine.WithPlugin(ctx, func() error {
		open, err := c.Keeper.Engine.Plugins.Open(ctx, embedder, plan.Config(model.State))
		if err != nil {
			return err
		}
		defer open.Close()
		vectors, err = open.Embed(ctx, words, nil)
		return err
	})
	if f := failure.Of(err); f != nil {
		err = fmt.Errorf("%w: %w", ErrNoWordVectors, f)
	}
	return words, vectors, err
}

func (c *Catalog) wordModel(ctx context.Context, project, embedder string) (plan *engine.Plan, model store.Model, err error) {
	configuration, err := state.Defaults(ctx, c.Keeper.Store, project)
	if err != nil {
		return nil, model, err
	}
	if !slices.ContainsFunc(c.Keeper.FollowedBy(configuration), func(f Followed) bool { return f.Name == embedder }) {
		return nil, model, fmt.Errorf("the model %q was %w: the project does not maintain it", embedder, store.ErrNotFound)
	}
	if plan, err = c.Keeper.PlanOf(ctx, configuration.Settings, embedder); err != nil {
		return nil, model, fmt.Errorf("%w: %w", ErrNoWordVectors, err)
	}
	if !needsSnapshot(plan.Embedder) {
		return nil, model, fmt.Errorf("%w: %s does not train any; try word2vec, glove or fasttext", ErrNoWordVectors, embedder)
	}
	stored, err := c.Keeper.Store.Upkeep(ctx, project)
	if err != nil {
		return nil, model, err
	}
	if stored[embedder].Generation == 0 || !bytes.Equal(stored[embedder].ModelKey, store.Digest(plan.ModelKey())) {
		return nil, model, fmt.Errorf("%w: %s has not been trained yet", ErrNoWordVectors, embedder)
	}
	model, err = c.Keeper.Store.Model(ctx, project, stored[embedder].Generation)
	if errors.Is(err, store.ErrNotFound) {
		err = fmt.Errorf("%w: the model has just moved on", failure.ErrBusy)
	}
	return plan, model, err
}
