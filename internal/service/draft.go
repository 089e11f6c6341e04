package service

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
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

// isImporting reports whether an import is arriving, and has the job come back once that may have given way.
func (j *job) isImporting() bool {
	marked := slices.DeleteFunc(j.memory.ledger.Current().Open(), func(i ledger.Import) bool { return i.Unmarked })
	a := j.config.arriving(marked)
	if a.description != "" && a.passing { // else the import's next event brings the job back
		j.comeBack(time.UnixMilli(a.silentAt))
	}
	return a.description != ""
}

// refreshDraft recomputes the draft, if it is out of date.
func (j *job) refreshDraft(ctx context.Context) (overtaken bool, err error) {
	if j.lease.Drafted >= j.head.Edited {
		return false, nil
	}
	defer j.service.metrics.time("draft")()
	view := j.memory.ledger.Current()
	b := basisOf(view)
	stands, err := j.draftStands(ctx, view, b)
	if err != nil {
		return false, err
	}
	if stands {
		return false, j.confirmDraft(ctx)
	}
	watched, stopWatching := j.untilOvertaken(ctx)
	made, err := j.compute(watched, b, nil)
	overtaken = err != nil && errors.Is(context.Cause(watched), errOvertaken)
	stopWatching()
	switch f := asFailure(err); {
	case overtaken:
		j.comeBack(time.Now())
		return true, j.lease.ForgetAttempts(ctx)
	case f != nil:
		return false, j.failDraft(ctx, f)
	case err != nil:
		return false, err
	}
	return false, j.saveDraft(ctx, made)
}

func (j *job) saveDraft(ctx context.Context, made computed) error {
	messages, err := j.announce(ctx, made.Recommendation)
	if err != nil {
		return err
	}
	if err := j.lease.SaveDraft(ctx, store.Draft{Seq: j.head.Head, Outcome: made.outcome()}, messages); err != nil {
		return err
	}
	j.lease.Drafted = j.head.Head
	j.service.publish.raise()
	return nil
}

// draftIsDue has the job come back if it is not.
func (j *job) draftIsDue() bool {
	now := time.Now().UnixMilli()
	if j.lease.DirtySince == 0 {
		j.lease.DirtySince = now
	}
	due := min(j.head.EditedAt+j.config.Quiet.Milliseconds(), j.lease.DirtySince+j.config.Overdue.Milliseconds())
	if due > now {
		j.comeBack(time.UnixMilli(min(due, now+lookAgain.Milliseconds())))
		return false
	}
	if j.head.EditedAt+j.config.Quiet.Milliseconds() > now && j.isBeingFilled() {
		j.lease.DirtySince = now
		j.comeBack(time.Now().Add(j.config.Quiet))
		return false
	}
	j.lease.DirtySince = 0
	return true
}

// isBeingFilled reports whether the project has grown much since its draft was last
// overdue. A draft would then take much memory, and be out of date at once.
func (j *job) isBeingFilled() bool {
	before := j.memory.overdueBytes
	j.memory.overdueBytes = basisOf(j.memory.ledger.Current()).bytes
	return j.memory.overdueBytes-before > j.config.largeBytes()
}

// draftGrace is how long a draft or the upkeep of a model may hold up a release.
const draftGrace = 2 * time.Second

var errOvertaken = errors.New("a request or a new configuration has overtaken the draft")

// untilOvertaken returns a context that ends, with the cause errOvertaken, once a draft is in the way.
func (j *job) untilOvertaken(ctx context.Context) (_ context.Context, stop func()) {
	return every(ctx, draftGrace, func(ctx context.Context) error {
		overtaken, err := j.store.HasLogged(ctx, j.lease.Project, j.head.Head, schema.ReleaseRequested, schema.ProjectConfigured)
		if err == nil && overtaken { // an outage is no reason to stop
			return errOvertaken
		}
		return nil
	})
}

func (j *job) failDraft(ctx context.Context, f *failure) error {
	j.log.Warn("draft failed", "code", f.code, "error", f.cause)
	draft := store.Draft{Seq: j.head.Head, Failure: event.JSON(f.answer(j.lease.Project))}
	if err := j.lease.SaveDraft(ctx, draft, nil); err != nil {
		return err
	}
	if f.code == schema.CodeEmbedder {
		j.comeBack(time.Now().Add(retryEmbedder))
	} else {
		j.lease.Drafted = j.head.Head
	}
	return nil
}

// announce returns the event that tells of a new draft, if it selects other tests than the last.
func (j *job) announce(ctx context.Context, draft *schema.Recommendation) ([]store.Message, error) {
	if j.config.Broker == nil {
		return nil, nil
	}
	project := j.lease.Project
	lastEdit, err := j.store.Headers(ctx, project, j.head.Edited-1, j.head.Edited)
	if err != nil || len(lastEdit) > 0 && lastEdit[0].Quiet {
		return nil, err
	}
	var last schema.Recommendation
	stored, err := j.store.Draft(ctx, project, false)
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
	id := hex.EncodeToString(digest(project, "draft", strconv.FormatInt(j.head.Head, 10), draft.Audit.Input))
	summary := schema.DraftSummary{Project: project, Total: draft.Total, Selected: len(draft.Selected), Added: len(added), Removed: len(removed)}
	return []store.Message{message(project, id, schema.DraftUpdated, summary)}, nil
}
