package progress

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/schema"
)

// ErrNoRelease is wrapped by the error of OfLog for a release that the log has no request for.
var ErrNoRelease = errors.New("there is no request for the release")

// OfLog returns the progress of a release in a log that has no answers, as a file of events has none.
func OfLog(ctx context.Context, log *history.Log, name string, e engine.Engine) (*schema.Progress, error) {
	plan := &Plan{}
	var err error
	if plan.Request, err = standingOrWithdrawn(ctx, log, name); err != nil {
		return nil, err
	}
	recompute := func(ctx context.Context, q engine.Question) (*schema.Recommendation, error) {
		return e.Recommend(ctx, q, true)
	}
	wanted := map[int64]bool{plan.Request.Seq: true}
	err = log.Walk(ctx, wanted, history.WalkOptions{Recompute: recompute}, func(q *history.Question, record history.Record) error {
		prepared, err := e.Prepare(ctx, q.Question)
		if err != nil {
			return err
		}
		answer, err := prepared.Answer(ctx, true)
		if err == nil {
			plan = &Plan{Request: plan.Request, Record: record, Answer: answer.Recommendation, Suite: q.Suite(), Odds: answer.Odds()}
		}
		return err
	})
	if err != nil || plan.Answer == nil {
		return nil, cmp.Or(err, engine.ErrNoTests)
	}
	return Of(ctx, log.Catalog(), log.End(), plan)
}

func standingOrWithdrawn(ctx context.Context, log *history.Log, name string) (lines.Answered, error) {
	releases, err := lines.At(ctx, log.Catalog(), log.End())
	if err != nil {
		return lines.Answered{}, err
	}
	standing, err := releases.Standing(ctx, name)
	if request, stands := standing[name]; stands || err != nil {
		return request, err
	}
	withdrawn, err := log.Catalog().Named(ctx, []string{name})
	if err != nil || len(withdrawn) == 0 {
		return lines.Answered{}, cmp.Or(err, fmt.Errorf("%w %s", ErrNoRelease, name))
	}
	return withdrawn[len(withdrawn)-1], nil
}
