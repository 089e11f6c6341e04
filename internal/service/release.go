package service

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// cut is stored with a release: first what it waits for, then what it saw.
type cut struct {
	// Ends are where the input partitions ended when the release was seen.
	Ends []end `json:"ends"`
	// Progress marks how far the awaited thing had come, and Waited counts the
	// polls since it last moved. Polls, not time, so that an outage does not count.
	Progress string `json:"progress,omitempty"`
	Waited   int    `json:"waited,omitempty"`
	// Starts counts the attempts to compute the answer.
	Starts int `json:"starts,omitempty"`
	// Seq is the head of the log that was folded.
	Seq int64 `json:"seq,omitempty"`
	// Earlier are the releases that the rules looked back on, latest first.
	Earlier [][]byte `json:"earlier,omitempty"`
}

type end struct {
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Offset    int64  `json:"offset"`
}

// maxStarts stops a release that kills its instance from doing so for ever.
const maxStarts = 20

// answerReleases answers the pending releases in log order, up to one that must wait.
func (j *job) answerReleases(ctx context.Context) (waiting bool, err error) {
	var arrived int64 // the release whose partitions were last found to be read
	for {
		pending, err := j.store.Requests(ctx, j.project, "", store.Pending)
		if err != nil || len(pending) == 0 {
			return false, err
		}
		if err := j.captureEnds(ctx, pending); err != nil {
			return true, err
		}
		r := &pending[0]
		for i := range pending {
			if earlier(pending[i].Position, r.Position) {
				r = &pending[i]
			}
		}
		var c cut
		if err := json.Unmarshal(r.Cut, &c); err != nil {
			return false, err
		}
		if r.Seq != arrived && r.Problem == "" {
			if behind, err := j.behind(ctx, r, c); err != nil {
				return false, err
			} else if behind != "" {
				if waiting, err := j.wait(ctx, r, c, behind); err != nil || waiting {
					return waiting, err
				}
				continue
			}
			// What has just been read may hold an earlier release, so look again.
			arrived = r.Seq
			continue
		}
		if waiting, err := j.answer(ctx, r, c); err != nil || waiting {
			return waiting, err
		}
	}
}

// captureEnds notes where the partitions end, for each release that is new.
func (j *job) captureEnds(ctx context.Context, pending []store.Request) error {
	var c *cut
	for i := range pending {
		r := &pending[i]
		if r.Cut != nil {
			continue
		}
		if c == nil {
			c = &cut{}
			if j.config.Broker != nil {
				ends, err := j.config.Broker.Ends(ctx)
				if err != nil {
					return err
				}
				for _, e := range ends {
					c.Ends = append(c.Ends, end{e.Topic, e.Partition, e.Next})
				}
			}
		}
		r.Cut = event.JSON(c)
		if err := j.lease.SaveCut(ctx, r.Digest, r.Cut); err != nil {
			return err
		}
	}
	return nil
}

// behind names the partitions that are not yet read as far as a release needs.
func (j *job) behind(ctx context.Context, r *store.Request, c cut) (which string, err error) {
	offsets, err := j.offsets(ctx)
	for _, e := range c.Ends {
		own := e.Topic == r.Topic && e.Partition == r.Partition
		if next := offsets[partition{e.Topic, e.Partition}].Next; !own && next < e.Offset {
			which += fmt.Sprintf(", partition %d of %s, read to %d of %d", e.Partition, e.Topic, next, e.Offset)
		}
	}
	if which != "" {
		which = which[2:] + " (is a producer's transaction still open?)"
	}
	return which, err
}

// wait counts one more poll, and fails the release if what it waits for has stood still too long.
func (j *job) wait(ctx context.Context, r *store.Request, c cut, progress string) (waiting bool, err error) {
	if c.Waited++; progress != c.Progress {
		c.Progress, c.Waited = progress, 0
	}
	if time.Duration(c.Waited)*poll >= j.config.WaitLimit || progress == j.stalled {
		var outage error
		if j.config.Broker != nil {
			_, outage = j.config.Broker.Ends(ctx)
		}
		if outage == nil {
			j.stalled = progress
			return false, j.fail(ctx, r, c, &failure{schema.CodeTimeout, fmt.Errorf("waited %s for %s", j.config.WaitLimit, progress)})
		}
		c.Waited = 0
	}
	return true, j.lease.SaveCut(ctx, r.Digest, event.JSON(c))
}

func (j *job) answer(ctx context.Context, r *store.Request, c cut) (waiting bool, err error) {
	if r.Problem != "" {
		cause, _ := strconv.Unquote(r.Problem)
		return false, j.fail(ctx, r, c, &failure{schema.CodeInvalidRequest, fmt.Errorf("%s", cause)})
	}
	if err := j.catchUp(ctx); err != nil {
		return false, err
	}
	v, err := j.view(ctx, &r.Position)
	if err != nil {
		return false, err
	}
	if v.open != nil {
		return j.wait(ctx, r, c, v.open.String())
	}
	if c.Starts++; c.Starts > maxStarts {
		return false, j.fail(ctx, r, c, &failure{schema.CodeInternal, fmt.Errorf("%d attempts were cut short; does the instance run out of memory?", maxStarts)})
	}
	c.Seq, c.Progress, c.Waited = j.head.Head, "", 0
	if err := j.lease.SaveCut(ctx, r.Digest, event.JSON(c)); err != nil {
		return false, err
	}

	defer j.metrics.time("release")()
	made, err := j.compute(ctx, v, r)
	if f := asFailure(err); f != nil {
		return false, j.fail(ctx, r, c, f)
	} else if err != nil {
		return false, err
	}
	c.Earlier = made.earlier
	if made.draftLooksBack {
		j.lease.Drafted = 0
	}
	rec := made.recommendation
	r.State, r.Outcome = store.Answered, made.outcome
	var messages []store.Message
	for _, part := range event.Split(*rec, j.config.MessageBytes-envelopeBytes) {
		id := hex.EncodeToString(r.Digest)
		if part.Parts > 0 {
			id += "-" + strconv.Itoa(part.Part)
		}
		messages = append(messages, message(j.project, id, schema.SuiteRecommended, part))
	}
	if slices.ContainsFunc(messages, func(m store.Message) bool { return len(m.Value) > j.config.MessageBytes }) && j.config.Broker != nil {
		return false, j.fail(ctx, r, c, &failure{schema.CodeInvalidRequest, fmt.Errorf("its rules alone exceed a message of %d bytes", j.config.MessageBytes)})
	}
	j.log.Info("release answered", "release", r.Name, "tests", rec.Total, "selected", len(rec.Selected))
	return false, j.settle(ctx, r, c, messages)
}

func (j *job) fail(ctx context.Context, r *store.Request, c cut, f *failure) error {
	answer := f.answer(j.project, r)
	r.State, r.Outcome = store.Failed, store.Outcome{Answer: event.JSON(answer)}
	j.log.Warn("release failed", "release", r.Name, "code", f.code, "error", f.cause)
	return j.settle(ctx, r, c, []store.Message{message(j.project, hex.EncodeToString(r.Digest), schema.SuiteFailed, answer)})
}

func (j *job) settle(ctx context.Context, r *store.Request, c cut, messages []store.Message) error {
	if r.Cut = event.JSON(c); j.config.Broker == nil || r.Quiet {
		messages = nil
	}
	if err := j.lease.Answer(ctx, r.Release, messages); err != nil {
		return err
	}
	j.metrics.answers.WithLabelValues(r.State).Inc()
	j.publish.raise()
	return nil
}
