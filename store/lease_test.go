package store

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed"
)

func TestALeaseThatWasTakenOverWritesNothing(t *testing.T) {
	ctx := t.Context()
	s := open(t, testbed.Database(t))
	digest := ask(t, s, "1", "a")
	frozen := claim(t, s)
	if other, err := s.Claim(ctx, Wanted{Term: time.Hour}); other != nil || err != nil {
		t.Fatalf("a job that is held was claimed: %v", err)
	}
	must(t, frozen.Renew(ctx, -time.Second))
	holder := claim(t, s)
	for name, err := range map[string]error{
		"a checkpoint": frozen.SaveCheckpoint(ctx, []byte("stale")),
		"a cut":        frozen.SaveCut(ctx, []byte("stale"), digest),
		"a draft":      frozen.SaveDraft(ctx, Draft{}, nil),
		"a renewal":    frozen.Renew(ctx, time.Hour),
		"its end":      frozen.Release(ctx, 0),
	} {
		if !errors.Is(err, ErrLeaseLost) {
			t.Errorf("%s gave %v", name, err)
		}
	}
	must(t, holder.SaveCheckpoint(ctx, []byte("fresh")))
	if state, err := s.Checkpoint(ctx, "p"); err != nil || string(state) != "fresh" {
		t.Errorf("the checkpoint is %q, %v", state, err)
	}
}

func TestAttemptsCountAcrossHoldersUntilTheyAreForgotten(t *testing.T) {
	s := open(t, testbed.Database(t))
	logAt(t, s, 0, 1, edit("A", "a"))
	var counts []int
	for turn := range 3 {
		lease := claim(t, s)
		n, err := lease.Attempt(t.Context())
		must(t, err)
		counts = append(counts, n)
		if turn == 1 {
			must(t, lease.ForgetAttempts(t.Context()))
		}
		must(t, lease.Release(t.Context(), 0))
	}
	if !slices.Equal(counts, []int{1, 2, 1}) {
		t.Errorf("got %v", counts)
	}
}

func TestOnlyANewEditPutsTheSuiteOutOfDate(t *testing.T) {
	s := open(t, testbed.Database(t))
	expect := func(when string, want bool) {
		t.Helper()
		if got, err := s.SuiteIsCurrent(t.Context(), "p"); got != want || err != nil {
			t.Errorf("%s it is current: %t, %v", when, got, err)
		}
	}
	logAt(t, s, 0, 1, edit("A", "a"))
	expect("after an edit", false)
	must(t, claim(t, s).Apply(t.Context(), nil, nil, 1))
	ask(t, s, "1", "a")
	expect("after the job and a request", true)
	if queued, err := s.Queued(t.Context(), "p"); err != nil || queued.Changes != 1 || queued.Releases != 1 {
		t.Errorf("%+v are queued: %v", queued, err)
	}
}
