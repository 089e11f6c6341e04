package answers

import (
	"context"
	"fmt"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/progress"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Progress says how far the testing of releases is.
type Progress struct {
	Stored *Stored
	Intake ingest.Progress
}

// Of returns the progress of the answer that stands for a release, once all that was accepted before is in the log.
// The error is ErrNoRecommendation if every request for it has failed.
func (p Progress) Of(ctx context.Context, project, release string) (*schema.Progress, error) {
	if err := p.Intake.Settle(ctx); err != nil {
		return nil, err
	}
	db := p.Stored.Store
	head, err := db.Project(ctx, project)
	if err != nil {
		return nil, failure.Missing(err, "project", project)
	}
	r, err := p.standing(ctx, project, release)
	if err != nil {
		return nil, err
	}
	answer, err := p.Stored.answerTo(ctx, r, true)
	if err != nil {
		return nil, err
	}
	past := state.NewProject(db, project).Past()
	plan := &progress.Plan{Request: state.AnsweredOf(r), Answer: answer.Recommendation, Suite: answer.Suite, Odds: answer.odds}
	if plan.Record, err = past.Record(ctx, plan.Request.ID); err != nil {
		return nil, err
	}
	return progress.Of(ctx, past, ledger.End(head.Head), plan)
}

// standing waits for a pending request of a release, so that a gate does not open on the plan before it.
func (p Progress) standing(ctx context.Context, project, release string) (*store.Request, error) {
	waiting, cancel := context.WithTimeout(ctx, state.Patience)
	defer cancel()
	for {
		r, standing, err := Find(ctx, p.Stored.Store, Ref{Project: project, Release: release})
		switch {
		case err != nil:
			return nil, err
		case standing.Good() == nil && r.State == store.Failed:
			return nil, p.whyNone(ctx, r)
		case r.State == store.Answered || r.State == store.Failed:
			return standing.Good(), nil
		case !wait.For(waiting, wait.Poll):
			return nil, fmt.Errorf("%w: it waited for the release %s", failure.ErrBusy, release)
		}
	}
}

func (p Progress) whyNone(ctx context.Context, failed *store.Request) error {
	answer, err := p.Stored.answerTo(ctx, failed, false)
	if err != nil {
		return err
	}
	return fmt.Errorf("%w, since the request for %s failed: %s", ErrNoRecommendation, failed.Name, answer.Failure.Error)
}
