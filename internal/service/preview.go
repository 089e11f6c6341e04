package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

const (
	// previewGrace is how long a job waits for the memory that a preview has, before it goes without.
	previewGrace = 2 * time.Second
	// previewPatience is how long a preview waits for what is ahead of it.
	previewPatience = time.Minute
)

// ErrImporting is wrapped by Preview's error while an import is arriving.
var ErrImporting = errors.New("the suite is not whole yet")

// Preview returns the answer that a request would get now, having seen all that was
// accepted before. It stores and publishes nothing. The request's name may be empty.
func (s *Service) Preview(ctx context.Context, project string, request schema.Release, explained bool) (Answer, error) {
	defer s.metrics.time("preview")()
	made, err := s.preview(ctx, project, request, explained)
	if f := asFailure(err); f != nil {
		answer := f.answer(project)
		answer.Release = request.Release
		return Answer{Failure: &answer}, nil
	} else if err != nil {
		return Answer{}, err
	}
	return Answer{Recommendation: made.Recommendation, Suite: &made.project.Suite, Changes: request.Changes}, nil
}

func (s *Service) preview(ctx context.Context, project string, request schema.Release, explained bool) (made computed, err error) {
	if err := s.awaitAccepted(ctx, project); err != nil {
		return made, err
	}
	waiting, stopWaiting := context.WithTimeout(ctx, previewPatience)
	defer stopWaiting()
	if s.previewing.Acquire(waiting, 1) != nil {
		return made, fmt.Errorf("%w: other previews are being made", ErrBusy)
	}
	defer s.previewing.Release(1)
	err = s.withCurrent(ctx, project, func(m *memory, view *ledger.View, head int64) error {
		a, err := m.newAsker(ctx, request, history.End(head), newEarlierReleases(s.store, project))
		if err != nil {
			return err
		}
		c := computation{service: s, memory: m, log: s.log.With("project", project), explain: explained}
		made, err = c.run(ctx, basisOf(view), a)
		return err
	})
	return made, err
}

// awaitAccepted returns once all that has been accepted is in the log, and its requests are answered.
func (s *Service) awaitAccepted(ctx context.Context, project string) error {
	ctx, cancel := context.WithTimeout(ctx, previewPatience)
	defer cancel()
	if err := s.awaitTopic(ctx); err != nil {
		return err
	}
	return s.awaitReleases(ctx, project)
}

// awaitTopic returns once all that Kafka has now is in the log.
func (s *Service) awaitTopic(ctx context.Context) error {
	ends, err := s.ends(ctx)
	if err != nil || len(ends) == 0 {
		return err
	}
	for {
		read, err := s.offsets(ctx)
		if err != nil {
			return err
		}
		short := read.short(ends, partition{})
		if short == "" {
			return nil
		}
		if !wait.For(ctx, poll/10) {
			return fmt.Errorf("%w: it waited for %s", ErrBusy, short)
		}
	}
}

// awaitReleases returns once the requests that are pending now have their answers, since the next release looks back on them.
func (s *Service) awaitReleases(ctx context.Context, project string) error {
	const importsEvery = 10
	var last int64
	for turn := 0; ; turn++ {
		pending, err := s.store.Requests(ctx, store.Filter{Project: project, State: store.Pending})
		if err != nil || len(pending) == 0 {
			return err
		}
		if turn == 0 {
			last = pending[len(pending)-1].Seq
		}
		if pending[0].Seq > last {
			return nil
		}
		if turn%importsEvery == 1 { // they may be waiting for one
			if err := s.withCurrent(ctx, project, func(*memory, *ledger.View, int64) error { return nil }); err != nil {
				return err
			}
		}
		if !wait.For(ctx, poll/2) {
			return fmt.Errorf("%w: it waited for the release %s", ErrBusy, pending[0].Name)
		}
	}
}

// withCurrent is withView, unless an import is arriving.
func (s *Service) withCurrent(ctx context.Context, project string, use func(m *memory, view *ledger.View, head int64) error) error {
	return s.withView(ctx, project, func(m *memory, view *ledger.View, head int64) error {
		arriving := s.config.arriving(view.Open())
		if arriving.description != "" {
			return fmt.Errorf("%w: wait for %s", ErrImporting, arriving.description)
		}
		return use(m, view, head)
	})
}

// withView calls use with the project's memory and the view of its whole log.
func (s *Service) withView(ctx context.Context, project string, use func(m *memory, view *ledger.View, head int64) error) error {
	m, giveBack := s.memories.borrow(ctx, s.store, project, previewPatience)
	err := guard(s.log, func() error {
		head, err := s.store.Project(ctx, project)
		if errors.Is(err, store.ErrNotFound) {
			return engine.ErrNoTests
		} else if err != nil {
			return err
		}
		m.follow(head)
		if err := m.loadLedger(ctx); err != nil {
			return err
		}
		if _, err := m.fold(ctx, m.ledger, head.Head, nil); err != nil {
			return err
		}
		return use(m, m.ledger.Current(), head.Head)
	})
	giveBack(m.ledger != nil && !errors.Is(err, errPanic))
	return err
}
