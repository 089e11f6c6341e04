package service

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// cut is stored with a release: first what it waits for, then what it saw.
type cut struct {
	// Ends are where the input partitions ended at EndsAt, which is when the release
	// was seen, or when an import that it waited for had been silent long enough.
	Ends   []end `json:"ends"`
	EndsAt int64 `json:"ends_at,omitempty"`
	waited
	// Seq is the head of the log that was folded, and Reading the version of the rules that folded it.
	Seq     int64 `json:"seq,omitempty"`
	Reading int   `json:"reading,omitempty"`
	// Earlier are the releases that it looked back on, latest first.
	Earlier [][]byte `json:"earlier,omitempty"`
}

// currentReading must rise when the ledger's rules change, so that the releases of
// earlier rules are verified from the inputs that they stored.
const currentReading = 4

// release is a pending request, as its job has it.
type release struct {
	*store.Request
	cut cut
}

// turn is how long a job goes on to further releases, before it lets other projects have its worker.
const turn = 10 * time.Second

// answerReleases catches up, and answers the pending releases in log order. more
// is true if it stopped at one that must wait, or because its turn was over.
func (j *job) answerReleases(ctx context.Context) (more bool, err error) {
	for {
		// In this order, so that whatever these offsets have passed is in the head, and whatever request the head has is listed.
		read, err := j.service.offsets(ctx)
		if err != nil {
			return false, err
		}
		if j.head, err = j.store.Project(ctx, j.lease.Project); errors.Is(err, store.ErrNotFound) {
			return false, store.ErrLeaseLost
		} else if err != nil {
			return false, err
		}
		pending, err := j.pending(ctx)
		if err != nil {
			return false, err
		}
		if len(pending) == 0 {
			return false, j.catchUp(ctx, nil)
		}
		if err := j.catchUp(ctx, &pending[0].Position); err != nil {
			return false, err
		}
		if err := j.captureEnds(ctx, pending); err != nil {
			return false, err
		}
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
	}
}

// pending returns the requests that are still to be answered, in log order.
func (j *job) pending(ctx context.Context) ([]*release, error) {
	if err := j.service.applyCancellations(ctx, j.lease.Project); err != nil {
		return nil, err
	}
	requests, err := j.store.Requests(ctx, store.Filter{Project: j.lease.Project, State: store.Pending})
	if err != nil {
		return nil, err
	}
	pending := make([]*release, len(requests))
	for i := range requests {
		pending[i] = &release{Request: &requests[i]}
		if requests[i].Cut == nil {
			continue
		}
		if err := json.Unmarshal(requests[i].Cut, &pending[i].cut); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(pending, func(a, b *release) int { return ledger.Order(a.Position, b.Position) })
	return pending, nil
}

// captureEnds notes where the partitions end, for each release that is new.
func (j *job) captureEnds(ctx context.Context, pending []*release) error {
	fresh := slices.DeleteFunc(slices.Clone(pending), func(r *release) bool { return r.Cut != nil })
	if len(fresh) == 0 {
		return nil
	}
	c := cut{EndsAt: time.Now().UnixMilli()}
	var err error
	if c.Ends, err = j.service.ends(ctx); err != nil {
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
func (j *job) answer(ctx context.Context, r *release, read offsets) (waiting bool, err error) {
	if r.Problem != "" {
		cause, _ := strconv.Unquote(r.Problem)
		return false, j.fail(ctx, r, &failure{schema.CodeInvalidRequest, errors.New(cause)})
	}
	if short := read.short(r.cut.Ends, partition{r.Topic, r.Partition}); short != "" {
		return j.wait(ctx, r, obstacle{description: short})
	}
	view, err := j.memory.viewAt(ctx, r.Position)
	if err != nil {
		return false, err
	}
	if o, err := j.openImports(ctx, r, view, read); err != nil {
		return false, err
	} else if o.description != "" {
		return j.wait(ctx, r, o)
	}

	defer j.service.metrics.time("release")()
	r.cut = cut{Ends: r.cut.Ends, Seq: j.head.Head, Reading: currentReading}
	watched, stopWatching := j.service.whilePending(ctx, r.Request)
	made, err := j.compute(watched, basisOf(view), r.Request)
	withdrawn := errors.Is(context.Cause(watched), errWithdrawn)
	stopWatching()
	if withdrawn {
		return false, j.lease.ForgetAttempts(ctx)
	}
	if f := asFailure(err); f != nil {
		return false, j.fail(ctx, r, f)
	} else if err != nil {
		return false, err
	}
	return false, j.recommend(ctx, r, made)
}

func (j *job) recommend(ctx context.Context, r *release, made computed) error {
	rec := made.Recommendation
	outcome := made.outcome()
	var messages []store.Message
	if j.config.Broker != nil && !r.Quiet {
		var fits bool
		messages, fits = answerMessages(rec, hex.EncodeToString(r.Digest), j.config.MessageBytes)
		if !fits {
			return j.fail(ctx, r, &failure{schema.CodeInvalidRequest, fmt.Errorf("its rules alone exceed a message of %d bytes", j.config.MessageBytes)})
		}
	}
	if err := j.saveSnapshot(ctx, made.plan, j.memory.embedded); err != nil {
		return err
	}
	if made.movesTheDraft() {
		j.lease.Drafted = 0
	}
	r.cut.Earlier = made.earlier
	r.State = store.Answered
	r.Record = pack(made.record())
	r.Outcome = outcome
	stored, err := j.settle(ctx, r, messages)
	if stored {
		j.earlier.add(*r.Request)
		j.log.Info("release answered", "release", r.Name, "tests", rec.Total, "selected", len(rec.Selected))
	}
	return err
}

func (j *job) fail(ctx context.Context, r *release, f *failure) error {
	answer, messages := j.service.refuse(&r.Release, f, r.Quiet)
	r.State = store.Failed
	r.Outcome = store.Outcome{Answer: answer}
	stored, err := j.settle(ctx, r, messages)
	if stored {
		j.log.Warn("release failed", "release", r.Name, "code", f.code, "error", f.cause)
	}
	return err
}

// settle stores a release's answer, unless it was cancelled meanwhile.
func (j *job) settle(ctx context.Context, r *release, messages []store.Message) (stored bool, err error) {
	r.Cut = event.JSON(r.cut)
	stored, err = j.lease.Answer(ctx, r.Release, messages)
	r.Outcome = store.Outcome{} // a long queue must not hold them all
	r.Record = nil
	if err != nil || !stored {
		return false, err
	}
	j.service.metrics.answers.WithLabelValues(r.State).Inc()
	j.service.publish.raise()
	return true, nil
}
