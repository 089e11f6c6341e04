package jobs

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/store"
)

const (
	// heldAfter is how long every worker must have had its job before the spare one is used.
	heldAfter = time.Second
	// spareRest is how long a project that outlasted its turn with the spare worker is not given it again.
	spareRest = time.Minute
)

// scheduler claims the projects that have work, and runs each in a goroutine.
//
// Beside its workers it has a spare one, for when long jobs hold all the others.
// It takes the smallest project first, and puts back a job that is not quick.
type scheduler struct {
	*Runner
	// working has when each worker's job began, and spare is the spare worker's project.
	working map[string]time.Time
	spare   string
	// slow has when projects outlasted their turn with the spare worker.
	slow     map[string]time.Time
	finished chan finishedJob
	jobs     sync.WaitGroup
}

type finishedJob struct {
	project string
	slow    bool
}

func newScheduler(r *Runner) *scheduler {
	return &scheduler{
		Runner:   r,
		working:  map[string]time.Time{},
		slow:     map[string]time.Time{},
		finished: make(chan finishedJob, r.Workers+1),
	}
}

func (s *scheduler) run(ctx context.Context) {
	defer s.jobs.Wait()
	for ctx.Err() == nil {
		s.collect()
		started, err := s.startJob(ctx)
		if err != nil {
			wait.AfterFailure(ctx, s.Log, "looking for work", err)
		} else if !started {
			s.Work.Wait(ctx, wait.Poll)
		}
	}
}

// collect frees the workers whose jobs have ended.
func (s *scheduler) collect() {
	for len(s.finished) > 0 {
		job := <-s.finished
		delete(s.working, job.project)
		if job.project == s.spare {
			s.spare = ""
		}
		if job.slow {
			s.slow[job.project] = time.Now()
		}
	}
	maps.DeleteFunc(s.slow, func(_ string, since time.Time) bool { return time.Since(since) > spareRest })
}

func (s *scheduler) startJob(ctx context.Context) (started bool, err error) {
	want := store.Wanted{Term: s.Lease, PruneBefore: s.pruneBefore(), Except: slices.Collect(maps.Keys(s.working))}
	useSpare := len(s.working) == s.Workers
	switch {
	case !useSpare:
		want.Except = append(want.Except, s.spare)
	case s.spare == "" && s.allHeld():
		want.Except = slices.AppendSeq(want.Except, maps.Keys(s.slow))
		want.Smallest = true
	default:
		return false, nil
	}
	lease, err := s.Store.Claim(ctx, want)
	if lease == nil {
		return false, err
	}

	turn, endTurn := ctx, func() {}
	if useSpare {
		s.spare = lease.Project
		turn, endTurn = context.WithTimeout(ctx, s.SpareTurn)
	} else {
		s.working[lease.Project] = time.Now()
	}
	s.jobs.Go(func() {
		defer endTurn()
		s.RunJob(turn, lease)
		s.finished <- finishedJob{project: lease.Project, slow: turn.Err() != nil}
		s.Work.Raise()
	})
	return true, nil
}

func (s *scheduler) allHeld() bool {
	for _, began := range s.working {
		if time.Since(began) < heldAfter {
			return false
		}
	}
	return true
}
