package service

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

const (
	// retryDraft is when a draft whose embedder failed is tried again, even with no edit.
	retryDraft = time.Minute
	lookAgain  = 10 * time.Second
)

// refreshDraft recomputes the draft once edits have paused, or have gone on too long.
func (j *job) refreshDraft(ctx context.Context) error {
	if j.lease.Drafted >= j.head.Edited {
		return nil
	}
	now := time.Now().UnixMilli()
	if j.lease.DirtySince == 0 {
		j.lease.DirtySince = now
	}
	if due := min(j.head.EditedAt+j.config.Quiet.Milliseconds(), j.lease.DirtySince+j.config.Overdue.Milliseconds()); due > now {
		// Not too far ahead, since the next instance to have the job may be set to wait less.
		j.comeBack(time.UnixMilli(min(due, now+lookAgain.Milliseconds())))
		return nil
	}
	v, err := j.view(ctx, nil)
	if err != nil {
		return err
	}
	if j.lease.DirtySince = 0; v.open != nil {
		return nil // its next event brings the job back
	}
	defer j.metrics.time("draft")()
	if err := j.reconcile(ctx, v); err != nil {
		return err
	}

	draft, drafted := store.Draft{Seq: j.head.Head}, j.head.Head
	var messages []store.Message
	made, err := j.compute(ctx, v, nil)
	switch f := asFailure(err); {
	case f != nil:
		j.log.Warn("draft failed", "code", f.code, "error", f.cause)
		if draft.Failure = event.JSON(f.answer(j.project, nil)); f.code == schema.CodeEmbedder {
			drafted = j.lease.Drafted
			j.comeBack(time.Now().Add(retryDraft))
		}
	case err != nil:
		return err
	default:
		draft.Outcome = made.outcome
		if messages, err = j.announce(ctx, made.recommendation); err != nil {
			return err
		}
	}
	if err := j.lease.SaveDraft(ctx, draft, messages); err != nil {
		return err
	}
	j.lease.Drafted = drafted
	j.keepOnly(v.inputs)
	j.publish.raise()
	return nil
}

// announce returns the event that tells of a new draft, if it selects other tests than the last.
func (j *job) announce(ctx context.Context, draft *schema.Recommendation) ([]store.Message, error) {
	if j.config.Broker == nil || j.memory.log[j.head.Edited-1].Quiet {
		return nil, nil
	}
	var last schema.Recommendation
	stored, err := j.store.Draft(ctx, j.project, false)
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
	id := hex.EncodeToString(digest(j.project, "draft", strconv.FormatInt(j.head.Head, 10), draft.Audit.Input))
	return []store.Message{message(j.project, id, schema.DraftUpdated, schema.DraftSummary{
		Project: j.project, Total: draft.Total, Selected: len(draft.Selected), Added: len(added), Removed: len(removed),
	})}, nil
}
