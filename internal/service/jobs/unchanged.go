package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// stands reports whether all that was logged since the stored draft only said again what that was made from.
// Systems that send their whole suite each night then cost no computation.
func (j drafter) stands(ctx context.Context, visible history.Visible) (bool, error) {
	if j.lease.Drafted == 0 || len(visible.View.Warnings()) > 0 {
		return false, nil
	}
	since, err := j.Store.Headers(ctx, j.lease.Project, j.lease.Drafted, j.head.Head)
	if err != nil || slices.ContainsFunc(since, func(h ledger.Header) bool { return !mayRepeat(visible.View, &h) }) {
		return false, err
	}
	draft, err := j.Store.DraftInputs(ctx, j.lease.Project)
	if errors.Is(err, store.ErrNotFound) || draft.Failure != nil {
		return false, nil
	} else if err != nil {
		return false, err
	}
	same, err := sayTheSame(ctx, j.project.Entries, draft.Inputs, visible.Inputs)
	if err != nil || !same {
		return false, err
	}
	var answer struct{ Shortfalls []string }
	err = json.Unmarshal(draft.Answer, &answer)
	return !slices.ContainsFunc(answer.Shortfalls, ledger.IsWarning), err
}

// mayRepeat is false of a change that bears on an answer other than by what its view's inputs say.
func mayRepeat(view *ledger.View, h *ledger.Header) bool {
	switch h.Type {
	case schema.ImportStarted, schema.ImportFinished:
		return true
	case schema.ReleaseRequested: // an answer that moves the draft has said so
		return true
	case schema.TestUpserted, schema.RequirementUpserted, schema.ProjectConfigured:
		key, _ := ledger.KeyOf(h)
		entity, _ := view.Entity(key)
		return entity.Live && len(entity.Beneath) == 0
	}
	return false
}

// sayTheSame reports whether two lists of inputs make the same project.
func sayTheSame(ctx context.Context, entries *state.Entries, before, after []int64) (bool, error) {
	gone := ledger.Without(before, after)
	came := ledger.Without(after, before)
	if len(gone) != len(came) {
		return false, nil
	}
	same := true
	// Only the new ones are kept, so that a whole suite is not held twice.
	news := make(map[ledger.Key]*ledger.Entry, len(came))
	err := entries.Each(ctx, came, 0, func(c *ledger.Entry) {
		key, _ := ledger.KeyOf(&c.Header)
		news[key] = c
	})
	if err != nil {
		return false, err
	}
	err = entries.Each(ctx, gone, 0, func(old *ledger.Entry) {
		key, isEntity := ledger.KeyOf(&old.Header)
		c := news[key]
		same = same && isEntity && c != nil && saysTheSame(old, c)
	})
	if errors.Is(err, history.ErrPruned) {
		return false, nil
	}
	return same, err
}

func saysTheSame(old, c *ledger.Entry) bool {
	return old.Keep == c.Keep && len(old.Ignored)+len(c.Ignored) == 0 && reflect.DeepEqual(old.Value, c.Value)
}

func (j drafter) confirm(ctx context.Context) error {
	if err := j.lease.ConfirmDraft(ctx, j.head.Head); err != nil {
		return err
	}
	j.lease.Drafted = j.head.Head
	return nil
}
