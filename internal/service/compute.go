package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/internal/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// failure is an error that is the answer. Any other is an outage, and is waited out.
type failure struct {
	code  string
	cause error
}

func (f *failure) Error() string { return f.cause.Error() }

func (f *failure) answer(project string, r *store.Request) schema.Failure {
	answer := schema.Failure{Project: project, Code: f.code, Error: fmt.Sprintf("%.4000s", f.cause)}
	if r != nil {
		answer.Release, answer.Request = r.Name, &schema.Request{Source: r.Source, ID: r.EventID}
	}
	return answer
}

func asFailure(err error) *failure {
	var f *failure
	switch {
	case errors.As(err, &f):
		return f
	case minimize.IsRequestError(err):
		return &failure{schema.CodeInvalidRequest, err}
	case errors.Is(err, minimize.ErrNoTests):
		return &failure{schema.CodeNoTests, errors.New("the project has no tests: it is unknown, or empty")}
	case errors.Is(err, errPruned):
		return &failure{schema.CodePruned, err}
	case errors.Is(err, errPanic):
		return &failure{schema.CodeInternal, err}
	}
	return nil
}

// pluginTries is how often a failing plugin is tried.
const pluginTries = 3

// storeError marks an error of the database that comes up through a plugin's call.
type storeError struct{ error }

func (e storeError) Unwrap() error { return e.error }

// withPlugin runs work that uses a plugin, in a new process each time it fails.
func (s *Service) withPlugin(ctx context.Context, work func() error) error {
	for try := 1; ; try++ {
		err := work()
		if err == nil || ctx.Err() != nil || asFailure(err) != nil || errors.As(err, new(storeError)) {
			return cmp.Or(ctx.Err(), err)
		}
		s.metrics.pluginFailures.Inc()
		if try == pluginTries {
			return &failure{schema.CodeEmbedder, fmt.Errorf("%w (tried %d times)", err, try)}
		}
		s.log.Warn("a plugin failed, and will be restarted", "error", err)
		wait.For(ctx, time.Duration(try)*3*poll)
	}
}

// computed is a recommendation, without its explanation, and what is stored of it.
type computed struct {
	recommendation *schema.Recommendation
	outcome        store.Outcome
	earlier        [][]byte
	// draftLooksBack is true if the project's defaults depend on its last release.
	draftLooksBack bool
}

// compute makes the recommendation of a view: for a request, or the draft if that is nil.
func (j *job) compute(ctx context.Context, v *view, r *store.Request) (made computed, err error) {
	err = guard(j.log, func() error {
		q, err := j.question(ctx, v, r, func(n int) ([][]byte, error) { return j.earlierReleases(ctx, r, n) })
		if err != nil {
			return err
		}
		var plan *minimize.Plan
		if err := j.withPlugin(ctx, func() (err error) {
			if plan, err = minimize.NewPlan(ctx, j.config.Plugins, q.settings); err != nil {
				return err
			}
			return j.embed(ctx, plan, v, q.snapshot)
		}); err != nil {
			return err
		}
		rec, err := j.embedded.Recommend(ctx, plan, q.facts, true)
		if err != nil {
			return err
		}
		if rec.Project = j.project; r != nil {
			rec.Release, rec.Request = r.Name, &schema.Request{Source: r.Source, ID: r.EventID}
		}
		made.recommendation, made.earlier, made.draftLooksBack = rec, q.earlier, releasesNeeded(q.defaults.Rules) > 0
		made.outcome = store.Outcome{Generation: rec.Method.Generation, Inputs: v.inputs, Detail: takeDetail(rec)}
		made.outcome.Answer = event.JSON(rec)
		return nil
	})
	return made, err
}

// embed leaves the snapshot's vectors in the job's memory, unless they are there.
func (j *job) embed(ctx context.Context, plan *minimize.Plan, v *view, snap *snapshot) (err error) {
	key := string(digest(plan.ModelKey(), plan.Method.Similarity, string(event.JSON(snap.testSeqs)), string(event.JSON(snap.linkSeqs))))
	models, err := j.store.Models(ctx, j.project)
	if err != nil {
		return storeError{err}
	}
	models = slices.DeleteFunc(models, func(m store.Model) bool { return !usable(m, plan, v) })
	if j.embeddedKey == key && (j.embedded.Generation == 0 ||
		slices.ContainsFunc(models, func(m store.Model) bool { return m.Generation == j.embedded.Generation })) {
		return nil
	}
	j.embedded, j.embeddedKey = nil, ""
	keeper := &keeper{Service: j.Service, memory: j.memory, lease: j.lease, snap: snap, models: models}
	if j.embedded, err = minimize.Embed(ctx, plan, snap.Tests, keeper.vectors); err == nil {
		j.embeddedKey = key
	}
	return err
}
