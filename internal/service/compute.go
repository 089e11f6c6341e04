package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// maxAttempts stops an answer or a draft that kills its instance from doing so for ever.
const maxAttempts = 20

// computed is a recommendation, with its explanation if that was asked for, and what it was made from.
type computed struct {
	*schema.Recommendation
	question
	inputs store.Seqs
	claim  history.Claim
	// gaveChanges is true if its request had its own, so that facts lacks those that it claimed.
	gaveChanges bool
	plan        *engine.Plan
}

// outcome returns what is stored of an explained recommendation, and takes the explanation out of it.
func (c *computed) outcome() store.Outcome {
	detail := takeDetail(c.Recommendation)
	return store.Outcome{Generation: c.Method.Generation, Inputs: c.inputs, Answer: event.JSON(c.Recommendation), Detail: detail}
}

// record returns what later releases will know of this one.
func (c *computed) record() history.Record {
	record := history.NewRecord(c.facts.Release, c.claim)
	record.Total = c.Total
	record.Selected = len(c.Selected)
	return record
}

// movesTheDraft reports whether the draft may be another once this release is the last.
func (c *computed) movesTheDraft() bool {
	isNews := func(r suite.Release) bool { return !r.IsEmpty() }
	hasHistory := isNews(c.facts.Release) || slices.ContainsFunc(c.facts.Earlier, isNews) || len(c.facts.Results) > 0
	defaults := &c.project.Defaults
	return hasHistory || c.gaveChanges || releasesNeeded(defaults.Rules) > 0 || engine.IsTimed(defaults.Budget)
}

// computation makes one recommendation.
type computation struct {
	service *Service
	memory  *memory
	log     *slog.Logger
	// lease is nil for a preview, which may write nothing.
	lease   *store.Lease
	explain bool
}

// compute makes the explained recommendation of a basis: for a request, or the draft if that is nil.
func (j *job) compute(ctx context.Context, b basis, r *store.Request) (made computed, err error) {
	var request loggedRequest
	mark := history.End(j.head.Head)
	if r != nil {
		mark = history.Mark{Position: r.Position, Head: j.head.Head, Seq: r.Seq}
		if request, err = j.memory.requestAt(ctx, r.Seq); err != nil {
			return made, err
		}
	}
	a, err := j.memory.newAsker(ctx, request.Release, mark, j.earlier)
	if err != nil {
		return made, err
	}
	c := computation{service: j.service, memory: j.memory, log: j.log, lease: j.lease, explain: true}
	made, err = c.run(ctx, b, a)
	if err == nil && r != nil {
		made.Request = requestOf(r)
		made.Asked = request.signature
		made.Warnings = append(made.Warnings, request.ignored...)
	}
	return made, err
}

func (c *computation) run(ctx context.Context, basis basis, a asker) (made computed, err error) {
	err = c.withinLimits(ctx, basis.bytes, func(ctx context.Context) (err error) {
		made, err = c.recommend(ctx, basis, a)
		return err
	})
	return made, err
}

// withinLimits does work on a project of so many bytes.
func (c *computation) withinLimits(ctx context.Context, bytes int, work func(context.Context) error) error {
	defer c.memory.trim()
	config := &c.service.config
	if err := config.checkSize(bytes); err != nil {
		c.memory.embedded = nil
		c.memory.assembled = nil
		return err
	}
	leave, err := c.service.admit(ctx, bytes)
	if err != nil {
		return err
	}
	defer leave()
	if err := c.countAttempt(ctx); err != nil {
		return err
	}
	tooLong := &failure{schema.CodeTimeout, fmt.Errorf("the work was not done within %s (--job-timeout)", config.JobTimeout)}
	ctx, cancel := context.WithTimeoutCause(ctx, config.JobTimeout, tooLong)
	defer cancel()
	err = guard(c.log, func() error { return work(ctx) })
	if errors.Is(err, errPanic) {
		c.memory.embedded = nil
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (c *computation) countAttempt(ctx context.Context) error {
	if c.lease == nil {
		return nil
	}
	attempts, err := c.lease.Attempt(ctx)
	if err == nil && attempts > maxAttempts {
		return &failure{schema.CodeInternal, fmt.Errorf("%d attempts were cut short; does the instance run out of memory?", maxAttempts)}
	}
	return err
}

func (c *Config) checkSize(bytes int) error {
	if bytes <= c.ProjectBytes {
		return nil
	}
	return &failure{schema.CodeTooLarge, fmt.Errorf(
		"the project has %.0f MiB of tests, requirements and results, and the limit is %d MiB (--max-project-mib): delete or shorten tests, or split the project",
		math.Ceil(float64(bytes)/(1<<20)), c.ProjectBytes>>20)}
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

func (c *computation) recommend(ctx context.Context, basis basis, a asker) (made computed, err error) {
	config := &c.service.config
	made = computed{inputs: basis.inputs, claim: a.claim, gaveChanges: a.request.Changes != nil}
	if made.question, err = c.memory.question(ctx, basis, a, config.ProjectBytes); err != nil {
		return made, err
	}
	asked := made.settings
	implied := asked.MatchWith == "" && matcherAmong(config.maintained(made.project.Maintain)) != ""
	if implied {
		asked.MatchWith = matcherAmong(config.maintained(made.project.Maintain))
	}
	err = c.service.withPlugin(ctx, func() (err error) {
		if made.plan, err = engine.NewPlan(ctx, config.Plugins, asked); err != nil {
			return err
		}
		return c.embed(ctx, made.plan, basis.unseen, made.project)
	})
	if err != nil {
		return made, err
	}
	err = c.understand(ctx, made.plan, &made.facts)
	if f := asFailure(err); f != nil && implied { // the release did not ask for it, and should not fail for it
		basis.warnings = append(basis.warnings, fmt.Sprintf("changes were matched by their words alone, since %s failed: %.1000s", asked.MatchWith, f))
	} else if err != nil {
		return made, err
	}
	if made.Recommendation, err = c.memory.embedded.Recommend(ctx, made.plan, made.facts, c.explain); err != nil {
		return made, err
	}
	made.Project = c.memory.project
	made.Release = a.request.Release
	made.Warnings = append(made.Warnings, basis.warnings...)
	made.Warnings = append(made.Warnings, made.project.Ignored...)
	made.Shortfalls = append(made.Shortfalls, basis.warnings...)
	if !made.gaveChanges {
		return made, nil
	}
	unused, err := c.memory.owned(ctx, a.request.Release, a.claim, a.mark)
	if len(unused) > 0 {
		made.Warnings = append(made.Warnings, "the request's changes stand in place of "+suite.Count(len(unused), "recorded change")+" that the release has")
	}
	return made, err
}
