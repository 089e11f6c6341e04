package answers

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/semaphore"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/metrics"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Backlog waits for what a project has accepted.
type Backlog struct {
	Store    *store.Store
	Progress ingest.Progress
	Cache    *state.Cache
}

// Await returns once all that has been accepted is in the log, and the requests that
// are pending then have their answers, since the next release looks back on them.
func (b Backlog) Await(ctx context.Context, project string) error {
	const importsEvery = 10
	ctx, cancel := context.WithTimeout(ctx, state.Patience)
	defer cancel()
	if err := b.Progress.Settle(ctx); err != nil {
		return err
	}
	var last int64
	for turn := 0; ; turn++ {
		pending, err := b.Store.Requests(ctx, store.Filter{Project: project, State: store.Pending})
		if err != nil || len(pending) == 0 {
			return err
		}
		if turn == 0 {
			last = pending[len(pending)-1].Seq
		}
		if pending[0].Seq > last {
			return nil
		}
		if turn%importsEvery == 1 { // they may be waiting for an import
			if err := b.Cache.WithWhole(ctx, project, func(*state.Project) error { return nil }); err != nil {
				return err
			}
		}
		if !wait.For(ctx, wait.Poll/2) {
			return fmt.Errorf("%w: it waited for the release %s", failure.ErrBusy, pending[0].Name)
		}
	}
}

// Previews answers requests that are not logged.
type Previews struct {
	Backlog  Backlog
	Answerer *Answerer
	Metrics  *metrics.Metrics
	// Room has a place for each preview that may be made at once.
	Room *semaphore.Weighted
}

// Preview returns the answer that a request would get now, having seen all that was
// accepted before. It stores and publishes nothing. The request's name may be empty.
func (p *Previews) Preview(ctx context.Context, project string, request schema.Release, explained bool) (Answer, error) {
	defer p.Metrics.Time("preview")()
	made, err := p.compute(ctx, project, request, explained)
	if f := failure.Of(err); f != nil {
		answer := f.Answer(project)
		answer.Release = request.Release
		return Answer{Failure: &answer}, nil
	} else if err != nil {
		return Answer{}, err
	}
	return Answer{Recommendation: made.Recommendation, Suite: made.Question.Suite(), Asked: request}, nil
}

func (p *Previews) compute(ctx context.Context, project string, request schema.Release, explained bool) (made Computed, err error) {
	if err := p.Backlog.Await(ctx, project); err != nil {
		return made, err
	}
	waiting, stopWaiting := context.WithTimeout(ctx, state.Patience)
	defer stopWaiting()
	if p.Room.Acquire(waiting, 1) != nil {
		return made, fmt.Errorf("%w: other previews are being made", failure.ErrBusy)
	}
	defer p.Room.Release(1)

	err = p.Backlog.Cache.WithWhole(ctx, project, func(current *state.Project) (err error) {
		made, err = p.Answerer.Compute(ctx, Task{
			Project: current,
			Request: request,
			Mark:    ledger.End(current.Ledger.Seq()),
			Visible: history.See(current.Ledger.Current()),
			Explain: explained,
		})
		return err
	})
	return made, err
}

// Tests returns those of the suite that a request would have now, if it laid none of its own over it. There are none in an unknown project.
func (p *Previews) Tests(ctx context.Context, project string, request schema.Release) (tests []suite.Test, err error) {
	if err := p.Backlog.Await(ctx, project); err != nil {
		return nil, err
	}
	err = p.Backlog.Cache.WithWhole(ctx, project, func(current *state.Project) error {
		visible := history.See(current.Ledger.Current())
		return p.Answerer.Limits.Within(ctx, current, nil, visible.Bytes, func(ctx context.Context) error {
			placed, err := current.Past().NextRequest(ctx, request, ledger.End(current.Ledger.Seq()))
			if err == nil {
				tests, err = current.Past().Builder().Tests(ctx, visible, placed)
			}
			return err
		})
	})
	if errors.Is(err, engine.ErrNoTests) {
		return nil, nil
	}
	return tests, err
}
