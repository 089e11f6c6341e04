package store

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/testbed"
)

// This suite holds the released API to what it did. It runs on SQLite, and under the build tag "real" on PostgreSQL.

var must = testbed.Must

func open(t *testing.T, database string) *Store {
	s, err := Open(t.Context(), database)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func changes(ids ...string) (list []Change) {
	for _, id := range ids {
		list = append(list, Change{Project: "p", Digest: []byte(id), Header: Header{Entity: id}, Data: []byte("\x00\xff" + id)})
	}
	return list
}

func claim(t *testing.T, s *Store, term time.Duration) *Lease {
	lease, err := s.Claim(t.Context(), term, 0, nil)
	if must(t, err); lease == nil {
		t.Fatal("there is no job to claim")
	}
	return lease
}

func TestAppendIgnoresDuplicatesAndFencesOffsets(t *testing.T) {
	s, ctx := open(t, testbed.Database(t)), t.Context()
	first, err := s.Append(ctx, Batch{Topic: "t", Next: 3, Changes: changes("a", "b", "a")})
	must(t, err)
	if _, err := s.Append(ctx, Batch{Topic: "t", Next: 9, Changes: changes("stale")}); !errors.Is(err, ErrMoved) {
		t.Errorf("a reader behind the offset got %v", err)
	}
	second, err := s.Append(ctx, Batch{Topic: "t", From: 3, Next: 5, Changes: changes("b", "c")})
	must(t, err)
	var log []string
	must(t, s.Changes(ctx, "p", []int64{1, 2, 3, 4}, func(h Header, data []byte) { log = append(log, fmt.Sprint(h.Seq, string(data[2:]))) }))
	offsets, err := s.Offsets(ctx)
	if must(t, err); first != 2 || second != 1 || !slices.Equal(log, []string{"1a", "2b", "3c"}) || offsets[0].Next != 5 {
		t.Errorf("accepted %d and %d; log %v; offsets %v", first, second, log, offsets)
	}
}

func TestAFailedBatchLeavesNothing(t *testing.T) {
	s := open(t, testbed.Database(t))
	broken := Batch{Topic: "t", Next: 2, Changes: changes("a"), Rejections: []Rejection{{Letter: DeadLetter{Body: nil}}}}
	if _, err := s.Append(t.Context(), broken); err == nil {
		t.Fatal("a dead letter with no body was stored")
	}
	if accepted, err := s.Append(t.Context(), Batch{Topic: "t", Next: 1, Changes: changes("a")}); accepted != 1 || err != nil {
		t.Errorf("the offset or the change stayed: %d, %v", accepted, err)
	}
}

func TestConcurrentWritersLeaveNoGaps(t *testing.T) {
	s := open(t, testbed.Database(t))
	var wg sync.WaitGroup
	for writer := range 4 {
		wg.Go(func() {
			for n := range int64(10) {
				batch := Batch{Topic: "t", Partition: writer, From: n, Next: n + 1, Changes: changes(fmt.Sprint(writer, "/", n), fmt.Sprint("shared", n))}
				if _, err := s.Append(t.Context(), batch); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
	if log, err := s.Headers(t.Context(), "p", 0, 100); err != nil || len(log) != 50 || log[49].Seq != 50 {
		t.Errorf("%d changes, %v", len(log), err)
	}
}

func TestALostLeaseWritesNothingAndAReleaseIsAnsweredOnce(t *testing.T) {
	s, ctx, request := open(t, testbed.Database(t)), t.Context(), changes("r")
	request[0].Request = &Release{Digest: []byte("r"), Project: "p", Name: "1.0"}
	_, err := s.Append(ctx, Batch{Changes: request})
	must(t, err)
	frozen, heir := claim(t, s, -time.Second), claim(t, s, time.Hour)
	if third, err := s.Claim(ctx, time.Hour, 0, nil); third != nil || err != nil {
		t.Errorf("a held job was claimed: %v", err)
	}
	answer := func(l *Lease, text string) error {
		return l.Answer(ctx, Release{Digest: []byte("r"), State: Answered, Outcome: Outcome{Answer: []byte(text)}}, []Message{{Value: []byte(text)}})
	}
	if err := answer(frozen, "late"); !errors.Is(err, ErrLeaseLost) || !errors.Is(frozen.Renew(ctx, time.Hour), ErrLeaseLost) {
		t.Errorf("the old holder got %v", err)
	}
	must(t, errors.Join(answer(heir, "first"), answer(heir, "second")))
	release, err := s.Release(ctx, []byte("r"), true)
	must(t, err)
	outbox, err := s.Outbox(ctx, "me", time.Hour)
	if must(t, err); string(release.Answer) != "first" || len(outbox) != 1 {
		t.Errorf("answer %q, outbox %v", release.Answer, outbox)
	}
	if other, err := s.Outbox(ctx, "another", time.Hour); len(other) > 0 || err != nil {
		t.Errorf("two relays at once: %v", err)
	}
}

func TestPruneKeepsWhatIsNeeded(t *testing.T) {
	s, ctx := open(t, testbed.Database(t)), t.Context()
	_, err := s.Append(ctx, Batch{Changes: changes("old", "current", "drafted", "unapplied")})
	must(t, err)
	lease := claim(t, s, time.Hour)
	must(t, errors.Join(lease.Apply(ctx, nil, nil, 3), lease.SaveDraft(ctx, Draft{Outcome: Outcome{Inputs: Seqs{3}}}, nil)))
	_, err = lease.Prune(ctx, time.Now().UnixMilli()+1, Seqs{2})
	must(t, err)
	must(t, s.Changes(ctx, "p", []int64{1, 2, 3, 4}, func(h Header, data []byte) {
		if (data == nil) != (h.Entity == "old") {
			t.Errorf("%s has the data %q", h.Entity, data)
		}
	}))
	if accepted, err := s.Append(ctx, Batch{Changes: changes("old")}); accepted != 0 || err != nil {
		t.Errorf("a pruned event's id was forgotten: %v", err)
	}
}
