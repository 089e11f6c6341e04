package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/wait"
	"github.com/winnow/winnow/store"
)

// farewell is how long a last write may take while the service stops.
const farewell = 3 * time.Second

// schedule claims the projects that have work, and runs each in a goroutine.
func (s *Service) schedule(ctx context.Context) {
	var wg sync.WaitGroup
	defer wg.Wait()
	running, finished := map[string]bool{}, make(chan string, s.config.Workers)
	for ctx.Err() == nil {
		for len(finished) > 0 {
			delete(running, <-finished)
		}
		var lease *store.Lease
		var err error
		if len(running) < s.config.Workers {
			lease, err = s.store.Claim(ctx, s.config.Lease, s.pruneBefore(), slices.Collect(maps.Keys(running)))
		}
		switch {
		case err != nil:
			s.stumble(ctx, "looking for work", err)
		case lease == nil:
			s.work.wait(ctx, poll)
		default:
			running[lease.Project] = true
			wg.Go(func() {
				s.runJob(ctx, lease)
				finished <- lease.Project
				s.work.raise()
			})
		}
	}
}

// pruneBefore is the time before which a project's last pruning is too long ago.
func (s *Service) pruneBefore() int64 {
	return time.Now().Add(-min(24*time.Hour, max(s.config.Retention, time.Second))).UnixMilli()
}

// job is one turn at a project's work.
type job struct {
	*Service
	*memory
	lease *store.Lease
	log   *slog.Logger
	store *store.Store
	// head is the project's log as last read. The current suite reflects all of it.
	head store.Project
	// stalled is what a release has just timed out on. Those behind it need not wait for it again.
	stalled string
}

func (s *Service) runJob(parent context.Context, lease *store.Lease) {
	j := &job{Service: s, memory: s.memories.take(s.store, lease.Project), lease: lease, log: s.log.With("project", lease.Project), store: s.store}
	ctx, stop := context.WithCancel(parent)
	var renewing sync.WaitGroup
	renewing.Go(func() {
		defer stop()
		for {
			wait.For(ctx, s.config.Lease/4)
			if ctx.Err() != nil || errors.Is(lease.Renew(ctx, s.config.Lease), store.ErrLeaseLost) {
				return
			}
		}
	})
	err := guard(j.log, func() error { return j.run(ctx) })
	stop()
	renewing.Wait()
	s.memories.put(j.memory)

	var rest time.Duration
	if err != nil {
		lease.Due = 1
		if parent.Err() == nil {
			j.log.Warn("the job was cut short, and will run again", "error", err)
			rest = pause
		}
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(parent), farewell)
	defer cancel()
	if err := lease.Release(last, rest); err != nil {
		j.log.Warn("the lease was not handed back, and will expire", "error", err)
	}
}

var errPanic = errors.New("internal error")

// guard turns a panic into an error, so that one project cannot stop the others.
func guard(log *slog.Logger, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("%w: %v", errPanic, cause)
		}
	}()
	return work()
}

// run does all that is due, and leaves in the lease when to come back.
func (j *job) run(ctx context.Context) error {
	j.lease.Due = 0
	if err := j.catchUp(ctx); err != nil {
		return err
	}
	if waiting, err := j.answerReleases(ctx); err != nil || waiting {
		j.comeBack(time.Now().Add(poll))
		return err
	}
	if err := j.refreshDraft(ctx); err != nil {
		return err
	}
	return j.prune(ctx)
}

func (j *job) comeBack(at time.Time) { j.lease.Due = at.UnixMilli() }

// view folds the log as far as it was read.
func (j *job) view(ctx context.Context, release *store.Position) (*view, error) {
	log, err := j.headers(ctx, j.head.Head)
	if err != nil {
		return nil, err
	}
	return fold(log, release), nil
}

// prune drops the data of old changes that nothing needs.
func (j *job) prune(ctx context.Context) error {
	if j.lease.PrunedAt >= j.pruneBefore() {
		return nil
	}
	defer j.metrics.time("prune")()
	v, err := j.view(ctx, nil)
	if err != nil {
		return err
	}
	keep := v.inputs
	for id := range v.replaced { // a later import that has the test at a lower version brings it back
		keep = append(keep, v.winners[entityKey{store.KindTest, id}].Seq)
	}
	slices.Sort(keep)
	if v.open == nil {
		if err := j.reconcile(ctx, v); err != nil {
			return err
		}
		pruned, err := j.lease.Prune(ctx, time.Now().Add(-j.config.Retention).UnixMilli(), keep)
		if err != nil {
			return err
		}
		j.log.Debug("pruned the log", "changes", pruned)
	}
	j.lease.PrunedAt = time.Now().UnixMilli()
	return nil
}
