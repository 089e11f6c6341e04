package jobs

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// previewGrace is how long a job waits for a project's state that a preview has, before it goes without.
const previewGrace = 2 * time.Second

// job is one turn at a project's work.
type job struct {
	*Runner
	log     *slog.Logger
	lease   *store.Lease
	project *state.Project
	began   time.Time
	// head is the project's log as last read. The project's state and its current suite reflect all of it.
	head store.Project
}

// RunJob does what is due in a project, until it is done or turn ends, and hands the lease back.
func (r *Runner) RunJob(turn context.Context, lease *store.Lease) {
	ctx, stopRenewing := store.KeepRenewing(turn, r.Lease, lease.Renew)
	project, giveBack := r.Cache.Borrow(ctx, lease.Project, previewGrace)
	j := &job{
		Runner:  r,
		log:     r.Log.With("project", lease.Project),
		lease:   lease,
		project: project,
		began:   time.Now(),
	}
	err := failure.Guard(j.log, func() error { return j.run(ctx) })
	isLost := errors.Is(context.Cause(ctx), store.ErrLeaseLost) || errors.Is(err, store.ErrLeaseLost)
	stopRenewing()
	giveBack(!isLost && !errors.Is(err, failure.ErrPanic))
	if isLost {
		j.log.Info("the job was taken over, or its project deleted")
		return
	}
	j.handBack(turn, err)
}

// handBack ends the lease. After an error the job is due again.
func (j *job) handBack(turn context.Context, cause error) {
	ctx, cancel := wait.WhileStopping(turn)
	defer cancel()
	var rest time.Duration
	var err error
	if cause != nil {
		j.lease.Due = 1
		if turn.Err() == nil {
			j.log.Warn("the job was cut short, and will run again", "error", cause)
			rest = wait.Pause
		} else {
			err = j.lease.ForgetAttempts(ctx)
		}
	}
	if err := errors.Join(err, j.lease.Release(ctx, rest)); err != nil {
		j.log.Warn("the lease was not handed back, and will expire", "error", err)
	}
}

// run does all that is due, and leaves in the lease when to come back.
func (j *job) run(ctx context.Context) error {
	j.lease.Due = 0
	if more, err := (releaser{j}).answerPending(ctx); err != nil || more {
		j.comeBack(time.Now().Add(wait.Poll))
		return err
	}
	if err := j.followEdits(ctx); err != nil {
		return err
	}
	return pruner{j}.prune(ctx)
}

// followEdits moves the project's models and its draft forward, once edits have paused or have gone on too long.
func (j *job) followEdits(ctx context.Context) error {
	draft := drafter{j}
	if draft.isStale() && !draft.isDue() || draft.isImporting() {
		return nil
	}
	round, err := newUpkeep(ctx, j)
	if err != nil {
		return err
	}
	if err := round.advance(ctx, true); err != nil || round.isOvertaken {
		return err
	}
	if round.isOvertaken, err = draft.refresh(ctx); err != nil {
		return err
	}
	return round.advance(ctx, false)
}

// compute makes the explained recommendation for a request that sees up to a mark.
func (j *job) compute(ctx context.Context, request schema.Release, mark ledger.Mark, visible history.Visible) (answers.Computed, error) {
	return j.Answerer.Compute(ctx, answers.Task{
		Project: j.project,
		Lease:   j.lease,
		Request: request,
		Mark:    mark,
		Visible: visible,
		Explain: true,
	})
}

// comeBack has the job run again by some time.
func (j *job) comeBack(at time.Time) {
	if j.lease.Due == 0 || at.UnixMilli() < j.lease.Due {
		j.lease.Due = at.UnixMilli()
	}
}

var errOvertaken = errors.New("a request or a new configuration has overtaken the draft")

// untilOvertaken returns a context that ends, with the cause errOvertaken, once a draft is in the way.
func (j *job) untilOvertaken(ctx context.Context) (_ context.Context, stop func()) {
	return wait.Watch(ctx, j.Grace, func(ctx context.Context) error {
		overtaken, err := j.Store.HasLogged(ctx, j.lease.Project, j.head.Head, schema.ReleaseRequested, schema.ProjectConfigured)
		if err == nil && overtaken { // an outage is no reason to stop
			return errOvertaken
		}
		return nil
	})
}
