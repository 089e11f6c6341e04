package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/models"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// upkeep is one round of bringing a project's models up to its log.
type upkeep struct {
	job      *job
	defaults schema.Settings
	followed []models.Followed
	stored   map[string]store.Upkeep
	// isOvertaken is set once a request or a new configuration has ended the round.
	isOvertaken bool
}

// newUpkeep also ends the upkeep of the models which no longer follow the project.
func newUpkeep(ctx context.Context, j *job) (*upkeep, error) {
	var configuration schema.Configuration
	if entity, ok := j.project.Ledger.Current().Entity(ledger.Key{Kind: ledger.Configuration}); ok {
		var err error
		if configuration, err = j.project.Configuration(ctx, entity.Seqs()); err != nil {
			return nil, err
		}
	}
	stored, err := j.Store.Upkeep(ctx, j.lease.Project)
	if err != nil {
		return nil, err
	}
	u := &upkeep{job: j, defaults: configuration.Settings, followed: j.Answerer.Models.FollowedBy(configuration), stored: stored}
	for name := range stored {
		if slices.ContainsFunc(u.followed, func(f models.Followed) bool { return f.Name == name }) {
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
	isSlow := func(f models.Followed) bool { return settings.IsMiniLM(f.Name) }
	quick := slices.DeleteFunc(slices.Clone(u.followed), isSlow)
	slow := slices.DeleteFunc(slices.Clone(u.followed), func(f models.Followed) bool { return !isSlow(f) })
	for _, f := range slices.Concat(quick, slow) {
		if u.isOvertaken || beforeDraft != isAwaitedByDraft(f) {
			continue
		}
		if err := u.keepUp(ctx, f); err != nil {
			return err
		}
	}
	return nil
}

func (u *upkeep) keepUp(ctx context.Context, f models.Followed) error {
	j := u.job
	before := u.stored[f.Name]
	retryAt := time.UnixMilli(before.Made).Add(retryEmbedder)
	if before.Failure != "" && before.Seq == j.head.Head && time.Now().Before(retryAt) {
		j.comeBack(retryAt)
		return nil
	}
	watched, stopWatching := j.untilOvertaken(ctx)
	after, isNew, err := u.next(watched, f, before)
	u.isOvertaken = err != nil && errors.Is(context.Cause(watched), errOvertaken)
	stopWatching()

	switch failed := failure.Of(err); {
	case u.isOvertaken || errors.Is(err, models.ErrPaused):
		j.comeBack(time.Now())
		return j.lease.ForgetAttempts(ctx)
	case failed != nil:
		after = u.failed(f, before, failed)
	case err != nil || !isNew:
		return err
	case changesTheDraft(f, before, after):
		j.lease.Drafted = 0
		j.comeBack(time.Now())
	}
	after.Embedder = f.Name
	after.Seq = j.head.Head
	return j.lease.SaveUpkeep(ctx, after)
}

// isAwaitedByDraft reports whether the draft is made from a model that is kept up to date ahead of it.
func isAwaitedByDraft(f models.Followed) bool { return f.IsOfDraft && f.IsMaintained }

// changesTheDraft reports whether the draft must be made anew now that a model has moved on.
func changesTheDraft(f models.Followed, before, after store.Upkeep) bool {
	hasNewVectors := isAwaitedByDraft(f) && after.Generation != before.Generation
	canMatchAtLast := f.IsMatcher && (before.Generation == 0 || before.Failure != "")
	return hasNewVectors || canMatchAtLast
}

func (u *upkeep) failed(f models.Followed, before store.Upkeep, cause *failure.Failure) store.Upkeep {
	u.job.log.Warn("a model was not brought up to date", "embedder", f.Name, "error", cause)
	if cause.Code == schema.CodeEmbedder {
		u.job.comeBack(time.Now().Add(retryEmbedder))
	}
	// PostgreSQL takes no NUL, and a plugin may say anything.
	before.Failure = strings.ReplaceAll(strings.ToValidUTF8(fmt.Sprintf("%.2000s", cause), ""), "\x00", "")
	return before
}

// next returns how a model stands once it has learnt what it lacks. isNew is false if it had seen the whole log.
func (u *upkeep) next(ctx context.Context, f models.Followed, before store.Upkeep) (after store.Upkeep, isNew bool, err error) {
	j := u.job
	plan, err := j.Answerer.Models.PlanOf(ctx, u.defaults, f.Name)
	if err != nil {
		return after, false, err
	}
	training := models.Training{Keeper: j.Answerer.Models, State: j.project, Lease: j.lease, Followed: f, Plan: plan}
	if training.IsSound(before) && before.Seq == j.head.Head {
		return before, false, nil
	}

	defer j.Metrics.Time("upkeep")()
	inputs, bytes := j.project.Ledger.Current().InputSeqs()
	err = j.Answerer.Limits.Within(ctx, j.project, j.lease, bytes, func(ctx context.Context) (err error) {
		training.ShouldPause = u.pauser(time.Now())
		after, err = training.Run(ctx, inputs, before)
		return err
	})
	return after, true, err
}

// pauser lets a slow model give way to new edits, and to the other models once its turn is over.
func (u *upkeep) pauser(began time.Time) func(context.Context) bool {
	j := u.job
	return func(ctx context.Context) bool {
		elapsed := time.Since(began)
		if elapsed > j.UpkeepTurn {
			return true
		}
		if elapsed < j.Grace {
			return false
		}
		head, err := j.Store.Project(ctx, j.lease.Project)
		return err == nil && head.Edited > j.head.Edited
	}
}
