package jobs

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/outbox"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

const (
	// retryEmbedder is when a draft or a model whose embedder failed is tried again, even with no edit.
	retryEmbedder = time.Minute
	// lookAgain is the longest that a draft is put off at once, since the next instance to have the job may be set to wait less.
	lookAgain = 10 * time.Second
)

// drafter is the part of a job that keeps the draft current. The draft is the answer that the next release would get.
type drafter struct{ *job }

func (j drafter) isStale() bool { return j.lease.Drafted < j.head.Edited }

// isImporting reports whether an import is arriving, and has the job come back once that may have given way.
func (j drafter) isImporting() bool {
	marked := slices.DeleteFunc(j.project.Ledger.Current().Open(), func(i ledger.Import) bool { return i.Unmarked })
	a := state.ArrivingOf(marked, j.ImportSilence)
	if a.Description != "" && a.IsPassing { // else the import's next event brings the job back
		j.comeBack(time.UnixMilli(a.SilentAt))
	}
	return a.Description != ""
}

// refresh recomputes the draft, if it is out of date.
func (j drafter) refresh(ctx context.Context) (overtaken bool, err error) {
	if !j.isStale() {
		return false, nil
	}
	defer j.Metrics.Time("draft")()
	visible := history.See(j.project.Ledger.Current())
	stands, err := j.stands(ctx, visible)
	if err != nil {
		return false, err
	}
	if stands {
		return false, j.confirm(ctx)
	}
	watched, stopWatching := j.untilOvertaken(ctx)
	made, err := j.compute(watched, schema.Release{}, ledger.End(j.head.Head), visible)
	overtaken = err != nil && errors.Is(context.Cause(watched), errOvertaken)
	stopWatching()
	switch f := failure.Of(err); {
	case overtaken:
		j.comeBack(time.Now())
		return true, j.lease.ForgetAttempts(ctx)
	case f != nil:
		return false, j.fail(ctx, f)
	case err != nil:
		return false, err
	}
	return false, j.save(ctx, made.Recommendation, visible.Inputs)
}

func (j drafter) save(ctx context.Context, draft *schema.Recommendation, inputs []int64) error {
	messages, err := j.announce(ctx, draft)
	if err != nil {
		return err
	}
	if err := j.lease.SaveDraft(ctx, store.Draft{Seq: j.head.Head, Outcome: state.EncodeOutcome(draft, inputs)}, messages); err != nil {
		return err
	}
	j.lease.Drafted = j.head.Head
	j.Outbox.Wake.Raise()
	return nil
}

// isDue reports whether edits have paused, or have gone on too long. If not, it has the job come back.
func (j drafter) isDue() bool {
	now := time.Now().UnixMilli()
	if j.lease.DirtySince == 0 {
		j.lease.DirtySince = now
	}
	due := min(j.head.EditedAt+j.Quiet.Milliseconds(), j.lease.DirtySince+j.Overdue.Milliseconds())
	if due > now {
		j.comeBack(time.UnixMilli(min(due, now+lookAgain.Milliseconds())))
		return false
	}
	if j.head.EditedAt+j.Quiet.Milliseconds() > now && j.isBeingFilled() {
		j.lease.DirtySince = now
		j.comeBack(time.Now().Add(j.Quiet))
		return false
	}
	j.lease.DirtySince = 0
	return true
}

// isBeingFilled reports whether the project has grown much since its draft was last
// overdue. A draft would then take much memory, and be out of date at once.
func (j drafter) isBeingFilled() bool {
	before := j.project.OverdueBytes
	j.project.OverdueBytes = history.See(j.project.Ledger.Current()).Bytes
	return j.project.OverdueBytes-before > j.Answerer.Limits.LargeBytes()
}

func (j drafter) fail(ctx context.Context, f *failure.Failure) error {
	j.log.Warn("draft failed", "code", f.Code, "error", f.Cause)
	draft := store.Draft{Seq: j.head.Head, Failure: event.JSON(f.Answer(j.lease.Project))}
	if err := j.lease.SaveDraft(ctx, draft, nil); err != nil {
		return err
	}
	if f.Code == schema.CodeEmbedder {
		j.comeBack(time.Now().Add(retryEmbedder))
	} else {
		j.lease.Drafted = j.head.Head
	}
	return nil
}

// announce returns the event that tells of a new draft, if it selects other tests than the last.
func (j drafter) announce(ctx context.Context, draft *schema.Recommendation) ([]store.Message, error) {
	if !j.Outbox.Publishes(false) {
		return nil, nil
	}
	project := j.lease.Project
	lastEdit, err := j.Store.Headers(ctx, project, j.head.Edited-1, j.head.Edited)
	if err != nil || len(lastEdit) > 0 && lastEdit[0].Quiet {
		return nil, err
	}
	var last schema.Recommendation
	stored, err := j.Store.Draft(ctx, project, false)
	if err == nil && stored.Answer != nil {
		err = json.Unmarshal(stored.Answer, &last)
	}
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	added, removed := suite.Difference(last.Selected, draft.Selected)
	if len(added)+len(removed) == 0 {
		return nil, nil
	}
	id := hex.EncodeToString(store.Digest(project, "draft", strconv.FormatInt(j.head.Head, 10), draft.Audit.Input))
	summary := schema.DraftSummary{Project: project, Total: draft.Total, Selected: len(draft.Selected), Added: len(added), Removed: len(removed)}
	return []store.Message{outbox.Message(project, id, schema.DraftUpdated, summary)}, nil
}
