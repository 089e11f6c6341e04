package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// followed is an embedder whose model follows a project's edits.
type followed struct {
	name string
	// isMaintained is false of one that only the draft uses. It learns from tests alone, as `winnow minimize` does.
	isMaintained bool
	ofDraft      bool
	// matches is true of the one that matches changes with tests.
	matches bool
}

// maintained returns the embedders that a project maintains.
func (c *Config) maintained(own []string) []string {
	if own == nil {
		return c.Maintain
	}
	return own
}

// matcherAmong returns the maintained embedder that matches changes where a request names none. It may be empty.
func matcherAmong(maintained []string) string {
	at := slices.IndexFunc(maintained, func(name string) bool { return settings.IsMiniLM(name) })
	if at < 0 {
		return ""
	}
	return maintained[at]
}

// followedBy lists the embedders that follow a project, each once.
func (c *Config) followedBy(project schema.Configuration) (all []followed) {
	maintained := c.maintained(project.Maintain)
	names := slices.Clone(maintained)
	if !slices.Contains([]string{"", settings.DefaultEmbedder, settings.Phrases}, project.Embedder) {
		names = append(names, project.Embedder)
	}
	for i, name := range names {
		if slices.Index(names, name) == i {
			all = append(all, followed{
				name:         name,
				isMaintained: i < len(maintained),
				ofDraft:      name == project.Embedder,
				matches:      name == project.MatchWith || name == matcherAmong(maintained),
			})
		}
	}
	return all
}

// planOf returns the plan of a release that names only an embedder.
func (s *Service) planOf(ctx context.Context, defaults schema.Settings, embedder string) (plan *engine.Plan, err error) {
	asked, err := settings.Merge(defaults, schema.Settings{Embedder: embedder, MatchWith: settings.NoMatcher})
	if err != nil {
		return nil, err
	}
	err = s.withPlugin(ctx, func() (err error) {
		plan, err = engine.NewPlan(ctx, s.config.Plugins, asked)
		return err
	})
	return plan, err
}

// upkeep is one round of bringing a project's models up to its log.
type upkeep struct {
	job      *job
	defaults schema.Settings
	followed []followed
	stored   map[string]store.Upkeep
	// isOvertaken is set once a request or a new configuration has ended the round.
	isOvertaken bool
}

// newUpkeep also ends that of the models which no longer follow the project.
func (j *job) newUpkeep(ctx context.Context) (*upkeep, error) {
	var configuration schema.Configuration
	if entity, ok := j.memory.ledger.Current().Entity(ledger.Key{Kind: ledger.Configuration}); ok {
		var err error
		if configuration, err = j.memory.configuration(ctx, entity.Seqs()); err != nil {
			return nil, err
		}
	}
	stored, err := j.store.Upkeep(ctx, j.lease.Project)
	if err != nil {
		return nil, err
	}
	u := &upkeep{job: j, defaults: configuration.Settings, followed: j.config.followedBy(configuration), stored: stored}
	for name := range stored {
		if slices.ContainsFunc(u.followed, func(f followed) bool { return f.name == name }) {
			continue
		}
		if err := j.lease.EndUpkeep(ctx, name); err != nil {
			return nil, err
		}
	}
	return u, nil
}

// advance brings up to date the models that the draft waits for, or else the others.
func (u *upkeep) advance(ctx context.Context, beforeDraft bool) error {
	isSlow := func(f followed) bool { return settings.IsMiniLM(f.name) }
	quick := slices.DeleteFunc(slices.Clone(u.followed), isSlow)
	slow := slices.DeleteFunc(slices.Clone(u.followed), func(f followed) bool { return !isSlow(f) })
	for _, f := range slices.Concat(quick, slow) {
		if u.isOvertaken || beforeDraft != (f.ofDraft && f.isMaintained) {
			continue
		}
		if err := u.keepUp(ctx, f); err != nil {
			return err
		}
	}
	return nil
}

func (u *upkeep) keepUp(ctx context.Context, f followed) error {
	j := u.job
	before := u.stored[f.name]
	retryAt := time.UnixMilli(before.Made).Add(retryEmbedder)
	if before.Failure != "" && before.Seq == j.head.Head && time.Now().Before(retryAt) {
		j.comeBack(retryAt)
		return nil
	}
	watched, stopWatching := j.untilOvertaken(ctx)
	after, isNew, err := u.next(watched, f, before)
	u.isOvertaken = err != nil && errors.Is(context.Cause(watched), errOvertaken)
	stopWatching()

	switch failed := asFailure(err); {
	case u.isOvertaken || errors.Is(err, errPaused):
		j.comeBack(time.Now())
		return j.lease.ForgetAttempts(ctx)
	case failed != nil:
		after = u.failed(f, before, failed)
	case err != nil || !isNew:
		return err
	case f.ofDraft && f.isMaintained && after.Generation != before.Generation, f.matches && (before.Generation == 0 || before.Failure != ""):
		j.lease.Drafted = 0
		j.comeBack(time.Now())
	}
	after.Embedder = f.name
	after.Seq = j.head.Head
	return j.lease.SaveUpkeep(ctx, after)
}

func (u *upkeep) failed(f followed, before store.Upkeep, cause *failure) store.Upkeep {
	u.job.log.Warn("a model was not brought up to date", "embedder", f.name, "error", cause)
	if cause.code == schema.CodeEmbedder {
		u.job.comeBack(time.Now().Add(retryEmbedder))
	}
	// PostgreSQL takes no NUL, and a plugin may say anything.
	before.Failure = strings.ReplaceAll(strings.ToValidUTF8(fmt.Sprintf("%.2000s", cause), ""), "\x00", "")
	return before
}

// next returns how a model stands once it has learnt what it lacks. isNew is false if it had seen the whole log.
func (u *upkeep) next(ctx context.Context, f followed, before store.Upkeep) (after store.Upkeep, isNew bool, err error) {
	j := u.job
	plan, err := j.service.planOf(ctx, u.defaults, f.name)
	if err != nil {
		return after, false, err
	}
	key := digest(plan.ModelKey())
	isSound := before.Failure == "" && bytes.Equal(before.ModelKey, key)
	if isSound && before.Seq == j.head.Head {
		return before, false, nil
	}
	defer j.service.metrics.time("upkeep")()
	b := basisOf(j.memory.ledger.Current())
	c := computation{service: j.service, memory: j.memory, log: j.log, lease: j.lease}
	err = c.withinLimits(ctx, b.bytes, func(ctx context.Context) error {
		s, err := u.syllabus(ctx, f, plan, b)
		if err != nil {
			return err
		}
		after = before
		if isSound && before.Lessons == s.digest() {
			return nil
		}
		after = store.Upkeep{ModelKey: key, Lessons: s.digest(), Generation: before.Generation + 1, Texts: len(s.texts)}
		return j.service.withPlugin(ctx, func() error { return u.teach(ctx, f, plan, s, &after) })
	})
	return after, true, err
}

func (u *upkeep) syllabus(ctx context.Context, f followed, plan *engine.Plan, b basis) (syllabus, error) {
	m := u.job.memory
	project, err := m.assembleOnce(ctx, b.inputs)
	if err != nil {
		return syllabus{}, err
	}
	s := syllabusOf(project)
	if !f.isMaintained || plan.Embedder.Learning == plugins.Exact {
		return s, nil
	}
	return m.widened(ctx, s, u.job.head.Head)
}

// teach has a model learn a syllabus, and notes in after what came of that.
func (u *upkeep) teach(ctx context.Context, f followed, plan *engine.Plan, s syllabus, after *store.Upkeep) error {
	j := u.job
	job := engine.NewJob(plan, s.texts)
	after.Words = len(job.Words())
	source := &modelSource{config: j.config, memory: j.memory, lease: j.lease, members: s.members, index: s.project, isUpkeep: true}
	switch {
	case len(s.texts) == 0:
		after.Generation = 0
		return nil
	case plan.Embedder.Learning == plugins.Exact: // it follows from the tests alone, so there is nothing to keep
		return nil
	case plan.Embedder.Learning == plugins.Stateless:
		return u.storeVectors(ctx, f, source, s, job)
	}
	var err error
	if source.models, err = j.store.Models(ctx, j.lease.Project); err != nil {
		return storeError{err}
	}
	job.Inputs = nil
	embedding, err := source.vectors(ctx, job)
	after.Generation = embedding.Generation
	return err
}

// storeVectors has a pretrained embedder embed what a release would ask it for. The gists come first, since they take least time.
func (u *upkeep) storeVectors(ctx context.Context, f followed, source *modelSource, s syllabus, job engine.Job) error {
	source.shouldPause = u.pauser(time.Now())
	if f.matches {
		matcher, err := u.job.service.planOf(ctx, schema.Settings{}, f.name)
		if err != nil {
			return err
		}
		gists := engine.Job{Plan: matcher, Inputs: engine.Gists(s.tests, s.changes), OfGists: true}
		if _, err := source.stateless(ctx, gists); err != nil {
			return err
		}
	}
	_, err := source.stateless(ctx, engine.NewJob(job.Plan, s.texts[:len(s.tests)]))
	return err
}

// errPaused ends the upkeep of a pretrained model for this turn. Its vectors so far are stored.
var errPaused = errors.New("the upkeep has paused")

// pauser lets a slow model give way to new edits and to the other models, and stay within --job-timeout.
func (u *upkeep) pauser(began time.Time) func(context.Context) bool {
	j := u.job
	return func(ctx context.Context) bool {
		elapsed := time.Since(began)
		if elapsed > min(time.Minute, j.config.JobTimeout/4) {
			return true
		}
		if elapsed < draftGrace {
			return false
		}
		head, err := j.store.Project(ctx, j.lease.Project)
		return err == nil && head.Edited > j.head.Edited
	}
}

// wakeForUpkeep has each project look at its models, since this instance may have other defaults and options than the last.
func (s *Service) wakeForUpkeep(ctx context.Context) {
	for ctx.Err() == nil {
		err := s.store.WakeForUpkeep(ctx, len(s.config.Maintain) > 0)
		if err == nil {
			return
		}
		s.retryLater(ctx, "waking the projects' models", err)
	}
}
