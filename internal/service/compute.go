package service

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/ledger"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/storage"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
)

// maxAttempts stops an answer or a draft that kills its instance from doing so for ever.
const maxAttempts = 20

// computed is a recommendation, without its explanation, and what is stored of it.
type computed struct {
	recommendation *schema.Recommendation
	outcome        storage.Outcome
	earlier        [][]byte
	// draftLooksBack is true if the project's defaults depend on its last release.
	draftLooksBack bool
}

// compute makes the recommendation of a view, within the limits: for a request, or the draft if that is nil.
func (j *job) compute(ctx context.Context, view *ledger.View, r *storage.Request) (made computed, err error) {
	defer j.memory.trim()
	basis := basisOf(view)
	if basis.bytes > j.config.ProjectBytes {
		j.memory.embedded = nil
		return made, &failure{schema.CodeTooLarge, fmt.Errorf(
			"the project has %.0f MiB of tests, requirements and results, and the limit is %d MiB (--max-project-mib): delete or shorten tests, or split the project",
			math.Ceil(float64(basis.bytes)/(1<<20)), j.config.ProjectBytes>>20)}
	}
	leave, err := j.service.admit(ctx, basis.bytes)
	if err != nil {
		return made, err
	}
	defer leave()
	attempts, err := j.lease.Attempt(ctx)
	if err != nil {
		return made, err
	}
	if attempts > maxAttempts {
		return made, &failure{schema.CodeInternal, fmt.Errorf("%d attempts were cut short; does the instance run out of memory?", maxAttempts)}
	}

	tooLong := &failure{schema.CodeTimeout, fmt.Errorf("the answer was not ready within %s (--job-timeout)", j.config.JobTimeout)}
	ctx, cancel := context.WithTimeoutCause(ctx, j.config.JobTimeout, tooLong)
	defer cancel()
	err = guard(j.log, func() (err error) {
		made, err = j.recommendation(ctx, basis, r)
		return err
	})
	if errors.Is(err, errPanic) {
		j.memory.embedded = nil
	}
	if err != nil && ctx.Err() != nil {
		return made, context.Cause(ctx)
	}
	return made, err
}

// largeBytes is the size from which a project's memory is worth managing.
func (c *Config) largeBytes() int { return c.ProjectBytes / 16 }

// admit waits until there is memory to compute an answer from so many bytes. A small project never waits.
func (s *Service) admit(ctx context.Context, bytes int) (leave func(), err error) {
	if bytes < s.config.largeBytes() {
		return func() {}, nil
	}
	return func() { s.computing.Release(int64(bytes)) }, s.computing.Acquire(ctx, int64(bytes))
}

func (j *job) recommendation(ctx context.Context, basis basis, r *storage.Request) (made computed, err error) {
	q, err := j.memory.question(ctx, basis, r, func(n int) ([][]byte, error) {
		earlier, err := j.earlier.before(ctx, r, n)
		return digestsOf(earlier), err
	})
	if err != nil {
		return made, err
	}
	var plan *minimize.Plan
	err = j.service.withPlugin(ctx, func() (err error) {
		if plan, err = minimize.NewPlan(ctx, j.config.Plugins, q.settings); err != nil {
			return err
		}
		return j.embed(ctx, plan, basis.unseen, q.project)
	})
	if err != nil {
		return made, err
	}
	rec, err := j.memory.embedded.Recommend(ctx, plan, q.facts, true)
	if err != nil {
		return made, err
	}
	rec.Project = j.lease.Project
	rec.Warnings = append(rec.Warnings, basis.warnings...)
	if r != nil {
		rec.Release = r.Name
		rec.Request = &schema.Request{Source: r.Source, ID: r.EventID}
	}
	detail := takeDetail(rec)
	return computed{
		recommendation: rec,
		outcome:        storage.Outcome{Generation: rec.Method.Generation, Inputs: basis.inputs, Answer: event.JSON(rec), Detail: detail},
		earlier:        q.earlier,
		draftLooksBack: releasesNeeded(q.project.Defaults.Rules) > 0,
	}, nil
}

// embed leaves the project's vectors in the job's memory, unless they are there.
func (j *job) embed(ctx context.Context, plan *minimize.Plan, unseen int64, project *ledger.Project) (err error) {
	m := j.memory
	key := string(digest(plan.ModelKey(), plan.Method.Similarity, string(event.JSON(project.TestSeqs)), string(event.JSON(project.UnlinkSeqs))))
	models, err := j.store.Models(ctx, j.lease.Project)
	if err != nil {
		return storeError{err}
	}
	// An exact model may have seen past the cut, since it forgets entirely.
	models = slices.DeleteFunc(models, func(model storage.Model) bool {
		return plan.Embedder.Learning != plugins.Exact && model.Horizon >= unseen
	})
	if m.embedded != nil && m.embeddedKey == key {
		generation := m.embedded.Generation
		if generation == 0 || slices.ContainsFunc(models, func(model storage.Model) bool { return model.Generation == generation }) {
			return nil
		}
	}
	m.embedded = nil
	m.embeddedKey = key
	source := &modelSource{config: j.config, memory: m, lease: j.lease, members: project.TestSeqs, models: models}
	m.embedded, err = minimize.Embed(ctx, plan, project.Tests, source.vectors)
	return err
}
