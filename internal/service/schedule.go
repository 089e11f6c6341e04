package service

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/winnow/winnow/store"
)

const (
	// heldAfter is how long every worker must have had its job before the spare one is used.
	heldAfter = time.Second
	// spareTurn is the longest that a job may keep the spare worker.
	spareTurn = 5 * time.Second
	// spareRest is how long a project that outlasted that is not given it again.
	spareRest = time.Minute
)

// scheduler claims the projects that have work, and runs each in a goroutine.
//
// Beside its workers it has a spare one, for when long jobs hold all the others.
// It takes the smallest project first, and puts back a job that is not quick.
type scheduler struct {
	service *Service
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

func newScheduler(s *Service) *scheduler {
	return &scheduler{
		service:  s,
		working:  map[string]time.Time{},
		slow:     map[string]time.Time{},
		finished: make(chan finishedJob, s.config.Workers+1),
	}
}

func (c *scheduler) run(ctx context.Context) {
	defer c.jobs.Wait()
	for ctx.Err() == nil {
		c.collect()
		started, err := c.startJob(ctx)
		if err != nil {
			c.service.retryLater(ctx, "looking for work", err)
		} else if !started {
			c.service.work.wait(ctx, poll)
		}
	}
}

// collect frees the workers whose jobs have ended.
func (c *scheduler) collect() {
	for len(c.finished) > 0 {
		job := <-c.finished
		delete(c.working, job.project)
		if job.project == c.spare {
			c.spare = ""
		}
		if job.slow {
			c.slow[job.project] = time.Now()
		}
	}
	maps.DeleteFunc(c.slow, func(_ string, since time.Time) bool { return time.Since(since) > spareRest })
}

func (c *scheduler) startJob(ctx context.Context) (started bool, err error) {
	s := c.service
	want := store.Wanted{Term: s.config.Lease, PruneBefore: s.pruneBefore(), Except: slices.Collect(maps.Keys(c.working))}
	useSpare := len(c.working) == s.config.Workers
	switch {
	case !useSpare:
		want.Except = append(want.Except, c.spare)
	case c.spare == "" && c.allHeld():
		want.Except = slices.AppendSeq(want.Except, maps.Keys(c.slow))
		want.Smallest = true
	default:
		return false, nil
	}
	lease, err := s.store.Claim(ctx, want)
	if lease == nil {
		return false, err
	}

	turn, endTurn := ctx, func() {}
	if useSpare {
		c.spare = lease.Project
		turn, endTurn = context.WithTimeout(ctx, spareTurn)
	} else {
		c.working[lease.Project] = time.Now()
	}
	c.jobs.Go(func() {
		defer endTurn()
		s.runJob(turn, lease)
		c.finished <- finishedJob{project: lease.Project, slow: turn.Err() != nil}
		s.work.raise()
	})
	return true, nil
}

func (c *scheduler) allHeld() bool {
	for _, began := range c.working {
		if time.Since(began) < heldAfter {
			return false
		}
	}
	return true
}
