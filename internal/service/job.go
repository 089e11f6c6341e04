package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/store"
)

// job is one turn at a project's work.
type job struct {
	service *Service
	config  *Config
	store   *store.Store
	log     *slog.Logger
	lease   *store.Lease
	memory  *memory

	began time.Time
	// head is the project's log as last read. The memory and the current suite reflect all of it.
	head    store.Project
	earlier *earlierReleases
}

func (s *Service) runJob(turn context.Context, lease *store.Lease) {
	ctx, stopRenewing := s.keepRenewing(turn, lease.Renew)
	memory, giveBack := s.memories.borrow(ctx, s.store, lease.Project, previewGrace)
	j := &job{
		service: s,
		config:  &s.config,
		store:   s.store,
		log:     s.log.With("project", lease.Project),
		lease:   lease,
		memory:  memory,
		began:   time.Now(),
		earlier: newEarlierReleases(s.store, lease.Project),
	}
	err := guard(j.log, func() error { return j.run(ctx) })
	lost := errors.Is(context.Cause(ctx), store.ErrLeaseLost) || errors.Is(err, store.ErrLeaseLost)
	stopRenewing()
	giveBack(!lost && !errors.Is(err, errPanic))
	if lost {
		j.log.Info("the job was taken over, or its project deleted")
		return
	}
	j.handBack(turn, err)
}

// handBack ends the lease. After an error the job is due again.
func (j *job) handBack(turn context.Context, failure error) {
	ctx, cancel := whileStopping(turn)
	defer cancel()
	var rest time.Duration
	var err error
	if failure != nil {
		j.lease.Due = 1
		if turn.Err() == nil {
			j.log.Warn("the job was cut short, and will run again", "error", failure)
			rest = pause
		} else {
			err = j.lease.ForgetAttempts(ctx)
		}
	}
	if err := errors.Join(err, j.lease.Release(ctx, rest)); err != nil {
		j.log.Warn("the lease was not handed back, and will expire", "error", err)
	}
}

var errPanic = errors.New("internal error")

// guard turns a panic into an error, so that one project cannot stop the others.
func guard(log *slog.Logger, work func() error) (err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		stack := debug.Stack()
		if relayed, ok := cause.(*parallel.Panic); ok {
			cause = relayed.Cause
			stack = relayed.Stack
		}
		log.Error("panic", "cause", cause, "stack", string(stack))
		err = fmt.Errorf("%w: %v", errPanic, cause)
	}()
	return work()
}

// run does all that is due, and leaves in the lease when to come back.
func (j *job) run(ctx context.Context) error {
	j.lease.Due = 0
	if more, err := j.answerReleases(ctx); err != nil || more {
		j.comeBack(time.Now().Add(poll))
		return err
	}
	if err := j.followEdits(ctx); err != nil {
		return err
	}
	return j.prune(ctx)
}

// followEdits moves the project's models and its draft forward, once edits have paused or have gone on too long.
func (j *job) followEdits(ctx context.Context) error {
	if j.lease.Drafted < j.head.Edited && !j.draftIsDue() || j.isImporting() {
		return nil
	}
	models, err := j.newUpkeep(ctx)
	if err != nil {
		return err
	}
	if err := models.advance(ctx, true); err != nil || models.isOvertaken {
		return err
	}
	if models.isOvertaken, err = j.refreshDraft(ctx); err != nil {
		return err
	}
	return models.advance(ctx, false)
}

// comeBack has the job run again by some time.
func (j *job) comeBack(at time.Time) {
	if j.lease.Due == 0 || at.UnixMilli() < j.lease.Due {
		j.lease.Due = at.UnixMilli()
	}
}
