package replay

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// turn is a release on its way to being played.
type turn struct {
	question engine.Question
	// answered says how many tests it had and was recommended at the time.
	answered suite.Release
	// baselines has what the other strategies catch, if it had faults. err says why they could not be asked.
	baselines []Point
	err       error
}

// walker hands visit the question of each release.
type walker func(ctx context.Context, visit func(*history.Question, history.Record) error) error

// playAll plays each release, and counts them. Meanwhile the baselines answer the next, and the walk makes the question of the one after.
func (p *player) playAll(ctx context.Context, total int, walk walker) (done int, err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var walkErr error
	asked := func(yield func(*turn) bool) {
		walkErr = walk(ctx, func(q *history.Question, answered history.Record) error {
			if !yield(newTurn(q.Question, answered.Release)) {
				return context.Canceled
			}
			return nil
		})
	}
	for next := range parallel.Ahead(p.withBaselines(ctx, parallel.Ahead(asked, 0)), 0) {
		if p.Progress != nil {
			p.Progress("replaying", done, total)
		}
		done++
		err = p.play(ctx, next)
		if engine.IsRequestError(err) {
			p.warnings = append(p.warnings, fmt.Sprintf("the release %s was left out: %v", next.answered.Name, err))
			err = nil
		}
		if err != nil {
			stop() // the work ahead may be long
			break
		}
	}
	return done, cmp.Or(err, walkErr)
}

func newTurn(q engine.Question, answered suite.Release) *turn {
	// Results that were logged ahead of the request would give its faults away.
	isOwn := func(r suite.Result) bool { return r.Release == answered.Name }
	if slices.ContainsFunc(q.Facts.Results, isOwn) {
		q.Facts.Results = slices.DeleteFunc(slices.Clone(q.Facts.Results), isOwn)
	}
	return &turn{question: q, answered: answered}
}

func (p *player) withBaselines(ctx context.Context, turns iter.Seq[*turn]) iter.Seq[*turn] {
	return func(yield func(*turn) bool) {
		for t := range turns {
			if faults := p.outcomes[t.answered.Name].Faults(); len(faults) > 0 {
				t.baselines, t.err = baselinePoints(ctx, p.baselines, t.question, faults)
			}
			if !yield(t) {
				return
			}
		}
	}
}
