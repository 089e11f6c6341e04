package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Models returns those that follow a project, the ones that have yet to start too.
func (s *Service) Models(ctx context.Context, project string) ([]api.Model, error) {
	configuration, err := s.latestDefaults(ctx, project)
	if err != nil {
		return nil, err
	}
	stored, err := s.store.Upkeep(ctx, project)
	if err != nil {
		return nil, err
	}
	head, err := s.store.Project(ctx, project)
	if err != nil {
		return nil, missing(err, "project", project)
	}
	models := []api.Model{}
	for _, f := range s.config.followedBy(configuration) {
		u := stored[f.name]
		model := api.Model{
			Embedder:   f.name,
			Generation: u.Generation,
			Words:      u.Words,
			Texts:      u.Texts,
			Stale:      u.Seq < head.Edited || u.Failure != "",
			Maintained: f.isMaintained,
			Error:      u.Failure,
		}
		if u.Made > 0 {
			model.Checked = time.UnixMilli(u.Made).UTC()
		}
		models = append(models, model)
	}
	return models, nil
}

// latestDefaults is loggedDefaults, but folds no log unless the job has yet to come to a configuration.
func (s *Service) latestDefaults(ctx context.Context, project string) (schema.Configuration, error) {
	head, err := s.store.Project(ctx, project)
	if err != nil {
		return schema.Configuration{}, missing(err, "project", project)
	}
	queued, err := s.store.Queued(ctx, project)
	if err != nil {
		return schema.Configuration{}, err
	}
	isWaiting, err := s.store.HasLogged(ctx, project, head.Head-int64(queued.Changes), schema.ProjectConfigured)
	if err != nil || isWaiting {
		return s.loggedDefaults(ctx, project)
	}
	entities, err := allEntities(ctx, s.store, project, ledger.Configuration)
	if err != nil {
		return schema.Configuration{}, err
	}
	return s.defaultsAmong(ctx, project, entities)
}

// Vocabulary returns a part of the words of a project's tests, commonest first. It takes only those with a prefix.
func (s *Service) Vocabulary(ctx context.Context, project, prefix string, offset, limit int) (api.Vocabulary, error) {
	if _, err := s.store.Project(ctx, project); err != nil {
		return api.Vocabulary{}, missing(err, "project", project)
	}
	terms, total, err := s.store.Words(ctx, project, prefix, offset, limit)
	page := api.Vocabulary{Words: make([]api.Word, len(terms)), Total: int(total)}
	for i, t := range terms {
		page.Words[i] = api.Word{Word: t.Term, Count: t.Tests}
	}
	return page, err
}

// ErrNoWordVectors is wrapped by the error of WordVectors for a model that has none, or none yet.
var ErrNoWordVectors = errors.New("there are no word vectors")

// WordVectors returns those of one of a project's Models, as it stands.
func (s *Service) WordVectors(ctx context.Context, project, embedder string) (words []string, vectors []plugins.Vector, err error) {
	if !s.exporting.TryLock() {
		return nil, nil, fmt.Errorf("%w: other vectors are being read", ErrBusy)
	}
	defer s.exporting.Unlock()
	plan, model, err := s.wordModel(ctx, project, embedder)
	if err != nil {
		return nil, nil, err
	}
	var members []*ledger.Entry
	err = newMemory(s.store, project).source(ctx, model.Members, func(c *ledger.Entry) { members = append(members, c) })
	if err != nil {
		return nil, nil, err
	}
	var texts []string
	for _, c := range ledger.Merge(members) {
		texts = append(texts, textsOf(c)...)
	}
	words = engine.NewJob(plan, texts).Inputs
	err = s.withPlugin(ctx, func() error {
		open, err := s.config.Plugins.Open(ctx, embedder, plan.Config(model.State))
		if err != nil {
			return err
		}
		defer open.Close()
		vectors, err = open.Embed(ctx, words, nil)
		return err
	})
	if f := asFailure(err); f != nil {
		err = fmt.Errorf("%w: %w", ErrNoWordVectors, f)
	}
	return words, vectors, err
}

func (s *Service) wordModel(ctx context.Context, project, embedder string) (plan *engine.Plan, model store.Model, err error) {
	configuration, err := s.latestDefaults(ctx, project)
	if err != nil {
		return nil, model, err
	}
	if !slices.ContainsFunc(s.config.followedBy(configuration), func(f followed) bool { return f.name == embedder }) {
		return nil, model, fmt.Errorf("the model %q was %w: the project does not maintain it", embedder, ErrNotFound)
	}
	if plan, err = s.planOf(ctx, configuration.Settings, embedder); err != nil {
		return nil, model, fmt.Errorf("%w: %w", ErrNoWordVectors, err)
	}
	if !needsSnapshot(plan.Embedder) {
		return nil, model, fmt.Errorf("%w: %s does not train any; try word2vec, glove or fasttext", ErrNoWordVectors, embedder)
	}
	stored, err := s.store.Upkeep(ctx, project)
	if err != nil {
		return nil, model, err
	}
	if stored[embedder].Generation == 0 || !bytes.Equal(stored[embedder].ModelKey, digest(plan.ModelKey())) {
		return nil, model, fmt.Errorf("%w: %s has not been trained yet", ErrNoWordVectors, embedder)
	}
	model, err = s.store.Model(ctx, project, stored[embedder].Generation)
	if errors.Is(err, store.ErrNotFound) {
		err = fmt.Errorf("%w: the model has just moved on", ErrBusy)
	}
	return plan, model, err
}
