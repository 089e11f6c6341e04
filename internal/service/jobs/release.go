package jobs

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// releaser is the part of a job that answers releases.
type releaser struct{ *job }

// release is a pending request, as its job has it.
type release struct {
	*store.Request
	cut state.Cut
}

// turn is how long a job goes on to further releases, before it lets other projects have its worker.
const turn = 10 * time.Second

// answerPending catches up, and answers the pending releases in log order. more
// is true if it stopped at one that must wait, or because its turn was over.
func (j releaser) answerPending(ctx context.Context) (more bool, err error) {
	for {
		// In this order, so that whatever these offsets have passed is in the head, and whatever request the head has is listed.
		read, err := j.Progress.Read(ctx)
		if err != nil {
			return false, err
		}
		if j.head, err = j.Store.Project(ctx, j.lease.Project); errors.Is(err, store.ErrNotFound) {
			return false, store.ErrLeaseLost
		} else if err != nil {
			return false, err
		}
		pending, err := j.pending(ctx)
		if err != nil {
			return false, err
		}
		if len(pending) == 0 {
			return false, applier(j).catchUp(ctx, nil)
		}
		if err := applier(j).catchUp(ctx, &pending[0].Position); err != nil {
			return false, err
		}
		if err := j.captureEnds(ctx, pending); err != nil {
			return false, err
		}
		if more, err := j.answerInOrder(ctx, pending, read); err != nil || more {
			return more, err
		}
	}
}

// answerInOrder answers those of the pending releases that the head has reached. more is as in answerPending.
func (j releaser) answerInOrder(ctx context.Context, pending []*release, read ingest.Offsets) (more bool, err error) {
	for _, r := range pending {
		if r.Seq > j.head.Head {
			break
		}
		if waiting, err := j.answer(ctx, r, read); err != nil || waiting {
			return waiting, err
		}
		if time.Since(j.began) > turn {
			return true, nil
		}
	}
	return false, nil
}

// pending returns the requests that are still to be answered, in log order.
func (j releaser) pending(ctx context.Context) ([]*release, error) {
	if err := j.Withdrawals.ApplyCancellations(ctx, j.lease.Project); err != nil {
		return nil, err
	}
	requests, err := j.Store.Requests(ctx, store.Filter{Project: j.lease.Project, State: store.Pending})
	if err != nil {
		return nil, err
	}
	pending := make([]*release, len(requests))
	for i := range requests {
		pending[i] = &release{Request: &requests[i]}
		if pending[i].cut, err = state.CutOf(&requests[i]); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(pending, func(a, b *release) int { return ledger.Order(a.Position, b.Position) })
	return pending, nil
}

// captureEnds notes where the partitions end, for each release that is new.
func (j releaser) captureEnds(ctx context.Context, pending []*release) error {
	fresh := slices.DeleteFunc(slices.Clone(pending), func(r *release) bool { return r.Cut != nil })
	if len(fresh) == 0 {
		return nil
	}
	c := state.Cut{EndsAt: time.Now().UnixMilli()}
	var err error
	if c.Ends, err = j.Progress.Ends(ctx); err != nil {
		return err
	}
	digests := make([][]byte, len(fresh))
	for i, r := range fresh {
		r.cut = c
		digests[i] = r.Digest
	}
	if len(c.Ends) == 0 {
		return nil
	}
	return j.lease.SaveCut(ctx, event.JSON(c), digests...)
}

// answer answers a release, unless it must wait. read is how far the partitions had been read before j.head was.
func (j releaser) answer(ctx context.Context, r *release, read ingest.Offsets) (waiting bool, err error) {
	if r.Problem != "" {
		cause, _ := strconv.Unquote(r.Problem)
		return false, j.fail(ctx, r, failure.New(schema.CodeInvalidRequest, errors.New(cause)))
	}
	if short := read.Short(r.cut.Ends, ingest.Partition{Topic: r.Topic, Number: r.Partition}); short != "" {
		return j.waitFor(ctx, r, state.Obstacle{Description: short})
	}
	view, err := j.project.ViewAt(ctx, r.Position)
	if err != nil {
		return false, err
	}
	if o, err := j.openImports(ctx, r, view, read); err != nil {
		return false, err
	} else if o.Description != "" {
		return j.waitFor(ctx, r, o)
	}

	return false, j.answerFrom(ctx, r, history.See(view))
}

// answerFrom answers a release that has no more to wait for, unless it is cancelled meanwhile.
func (j releaser) answerFrom(ctx context.Context, r *release, visible history.Visible) error {
	defer j.Metrics.Time("release")()
	r.cut = state.Cut{Ends: r.cut.Ends, Seq: j.head.Head, Reading: state.CurrentReading}
	watched, stopWatching := j.Withdrawals.WhilePending(ctx, r.Request)
	made, err := j.computeFor(watched, r.Request, visible)
	isWithdrawn := errors.Is(context.Cause(watched), ingest.ErrWithdrawn)
	stopWatching()
	switch f := failure.Of(err); {
	case isWithdrawn:
		return j.lease.ForgetAttempts(ctx)
	case f != nil:
		return j.fail(ctx, r, f)
	case err != nil:
		return err
	}
	return j.recommend(ctx, r, made)
}

func (j releaser) computeFor(ctx context.Context, r *store.Request, visible history.Visible) (made answers.Computed, err error) {
	logged, err := j.project.Request(ctx, r.Seq)
	if err != nil {
		return made, err
	}
	mark := ledger.Mark{Position: r.Position, Head: j.head.Head, Seq: r.Seq}
	if made, err = j.compute(ctx, logged.Release, mark, visible); err != nil {
		return made, err
	}
	made.Request = state.RequestOf(r)
	made.Asked = logged.Signature
	made.Warnings = append(made.Warnings, logged.Ignored...)
	return made, nil
}

// recommend stores a release's recommendation, with the messages that publish it and all that later releases need of it.
func (j releaser) recommend(ctx context.Context, r *release, made answers.Computed) error {
	rec := made.Recommendation
	outcome := state.EncodeOutcome(rec, made.Question.Inputs)
	messages, tooLarge := j.Outbox.Recommendation(r.Request, rec)
	if tooLarge != nil {
		return j.fail(ctx, r, tooLarge)
	}
	if err := j.Answerer.Models.SaveSnapshot(ctx, j.lease, made.Prepared); err != nil {
		return err
	}
	if made.MovesTheDraft() {
		j.lease.Drafted = 0
	}
	r.cut.Keep(made.Question.Lookups)
	r.State = store.Answered
	record := made.Question.Record(len(rec.Selected)+len(rec.Carried), rec.Total)
	r.Record = store.Pack(record)
	r.Line = record.Lineage.Line
	r.Chain = record.Lineage.Chain()
	if odds := made.Odds(); odds != nil {
		r.Odds = store.Pack(odds)
	}
	r.Outcome = outcome
	stored, err := j.settle(ctx, r, messages)
	if stored {
		j.log.Info("release answered", "release", r.Name, "tests", rec.Total, "selected", len(rec.Selected))
	}
	return err
}

func (j releaser) fail(ctx context.Context, r *release, f *failure.Failure) error {
	answer, messages := j.Outbox.Failure(&r.Release, f, r.Quiet)
	r.State = store.Failed
	r.Outcome = store.Outcome{Answer: answer}
	stored, err := j.settle(ctx, r, messages)
	if stored {
		j.log.Warn("release failed", "release", r.Name, "code", f.Code, "error", f.Cause)
	}
	return err
}

// settle stores a release's answer, unless it was cancelled meanwhile.
func (j releaser) settle(ctx context.Context, r *release, messages []store.Message) (stored bool, err error) {
	r.Cut = event.JSON(r.cut)
	stored, err = j.lease.Answer(ctx, r.Release, messages)
	r.Outcome = store.Outcome{} // a long queue must not hold them all
	r.Record = nil
	r.Odds = nil
	if err != nil || !stored {
		return false, err
	}
	j.Metrics.Answers.WithLabelValues(r.State).Inc()
	j.Outbox.Wake.Raise()
	return true, nil
}
