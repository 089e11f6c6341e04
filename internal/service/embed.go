package service

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/support/memo"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/store"
)

// embed leaves the project's vectors in the memory, unless they are there.
func (c *computation) embed(ctx context.Context, plan *engine.Plan, unseen int64, project *ledger.Project) (err error) {
	m := c.memory
	models, err := m.store.Models(ctx, m.project)
	if err != nil {
		return storeError{err}
	}
	// An exact model may have seen past the cut, since it forgets entirely.
	models = slices.DeleteFunc(models, func(model store.Model) bool {
		return plan.Embedder.Learning != plugins.Exact && model.Horizon >= unseen
	})
	key := memo.KeyOf(project.TestSeqs, project.UnlinkSeqs)
	isSame := m.embeddedKey == key && m.embedded.Serves(plan) || m.embedded.Holds(plan, project.Tests)
	m.embeddedKey = key
	if isSame && c.mayReuse(plan, models) {
		return nil
	}
	earlier := cmp.Or(m.embedded, &engine.Embedded{})
	m.embedded = nil
	source := &modelSource{config: &c.service.config, memory: m, lease: c.lease, members: project.TestSeqs, index: project, models: models}
	m.embedded, err = earlier.Next(ctx, plan, project.Tests, source.vectors)
	m.previewed = c.lease == nil && (err != nil || m.embedded.Generation == 0 && source.wasAsked)
	return err
}

// mayReuse reports whether the memory's vectors are of the latest model that may serve, where one has to be stored.
func (c *computation) mayReuse(plan *engine.Plan, models []store.Model) bool {
	if c.memory.previewed {
		return c.lease == nil
	}
	generation := c.memory.embedded.Generation
	return generation == 0 || generation == latestOf(models, plan)
}

// understand gives facts the meanings of their changes, if the plan has a matcher.
func (c *computation) understand(ctx context.Context, plan *engine.Plan, facts *engine.Facts) error {
	source := &modelSource{config: &c.service.config, memory: c.memory, lease: c.lease}
	return c.service.withPlugin(ctx, func() error { return c.memory.embedded.Understand(ctx, plan, facts, source.stateless) })
}
