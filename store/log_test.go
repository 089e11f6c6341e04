package store

import (
	"errors"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestUnchangedTextIsStoredOnce(t *testing.T) {
	s := open(t, testbed.Database(t))
	elsewhere := edit("5", "x")
	elsewhere.Project = "q"
	_, err := s.Append(t.Context(), Batch{Events: []Event{edit("1", "x"), edit("2", "x"), edit("3", "y")}})
	must(t, err)
	_, err = s.Append(t.Context(), Batch{Events: []Event{edit("4", "y"), elsewhere}})
	must(t, err)
	if got, held := texts(t, s), count(t, s, "changes WHERE data IS NOT NULL"); got != "x x y y" || held != 3 {
		t.Errorf("the log reads %q, from %d stored texts", got, held)
	}
}

func TestPruningKeepsTextThatAnotherChangeShares(t *testing.T) {
	for name, c := range map[string]struct {
		applied int64
		keep    Seqs
		want    string
	}{
		"a kept change":                  {3, Seqs{3}, "x - x"},
		"a change that is not applied":   {2, nil, "x - x"},
		"but not one that is pruned too": {3, nil, "- - -"},
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, testbed.Database(t))
			_, err := s.Append(t.Context(), Batch{Events: []Event{edit("1", "x"), edit("2", "y"), edit("3", "x")}})
			must(t, err)
			lease := claim(t, s)
			must(t, lease.Apply(t.Context(), nil, nil, c.applied))
			_, err = lease.Prune(t.Context(), now()+1, c.keep)
			must(t, err)
			_, err = s.Append(t.Context(), Batch{Events: []Event{edit("4", "y")}})
			must(t, err)
			if got := texts(t, s); got != c.want+" y" {
				t.Errorf("the log reads %q", got)
			}
		})
	}
}

func deletion(id string) Event {
	return Event{Project: "p", Digest: []byte(id), Header: ledger.Header{Type: schema.ProjectDeleted}, Data: []byte("{}")}
}

func request(name string) Event {
	c := Event{Project: "p", Digest: []byte(name), Header: ledger.Header{Type: schema.ReleaseRequested, Entity: name}, Data: []byte("{}")}
	c.Request = &Release{Digest: c.Digest, Project: "p", Name: name}
	return c
}

func TestDeletingAProject(t *testing.T) {
	t.Run("leaves only the deletion, and ends its job", func(t *testing.T) {
		s, ctx := open(t, testbed.Database(t)), t.Context()
		logAt(t, s, 0, 1, edit("1", "x"))
		lease := claim(t, s)
		must(t, lease.Apply(ctx, []Entity{{Project: "p", Kind: KindTest, ID: "1"}}, []Term{{Project: "p", Tests: 1}}, 1))
		generation, err := lease.SaveModel(ctx, Model{ModelKey: []byte("k")})
		must(t, err)
		must(t, lease.SaveDraft(ctx, Draft{Outcome: Outcome{Generation: generation}}, nil))
		must(t, lease.SaveVectors(ctx, []byte("k"), []Vector{{Input: []byte("i"), Data: []byte("v")}}, nil))
		must(t, lease.SaveCheckpoint(ctx, []byte("c")))
		logAt(t, s, 0, 2, deletion("d"))

		for _, table := range []string{"entities", "terms", "models", "drafts", "vectors", "checkpoints", "changes WHERE seq = 1"} {
			if n := count(t, s, table); n != 0 {
				t.Errorf("%d rows are left of %s", n, table)
			}
		}
		if _, err := s.Project(ctx, "p"); !errors.Is(err, ErrNotFound) {
			t.Errorf("the project gives %v", err)
		}
		if err := lease.SaveCheckpoint(ctx, []byte("c")); !errors.Is(err, ErrLeaseLost) {
			t.Errorf("its job could write: %v", err)
		}
		if backlog, err := s.Backlog(ctx); err != nil || backlog.Changes != 0 {
			t.Errorf("the backlog is %+v, %v", backlog, err)
		}
	})

	t.Run("goes by the log, not by arrival", func(t *testing.T) {
		s := open(t, testbed.Database(t))
		logAt(t, s, 0, 1, edit("1", "shared"))
		logAt(t, s, 1, 9, edit("2", "shared"))
		logAt(t, s, 0, 5, deletion("d"))
		logAt(t, s, 2, 4, edit("3", "earlier"))
		logAt(t, s, 2, 6, edit("4", "later"))
		if got := texts(t, s); got != "shared later" {
			t.Errorf("the log reads %q", got)
		}
	})

	t.Run("forgets ids, but not its own", func(t *testing.T) {
		s := open(t, testbed.Database(t))
		accepted, err := s.Append(t.Context(), Batch{Events: []Event{edit("1", "x"), deletion("d"), edit("1", "y"), deletion("d")}})
		if got := texts(t, s); err != nil || accepted != 3 || got != "y" {
			t.Errorf("%d were accepted, and the log reads %q: %v", accepted, got, err)
		}
	})

	t.Run("answers the requests that it takes", func(t *testing.T) {
		s := open(t, testbed.Database(t))
		logAt(t, s, 0, 1, request("pending"))
		logAt(t, s, 0, 5, deletion("d"))
		logAt(t, s, 1, 2, request("late"))
		outbox, err := s.Outbox(t.Context(), "me", time.Hour)
		must(t, err)
		if len(outbox) != 2 || string(outbox[0].Value) != "pending" || string(outbox[1].Value) != "late" || count(t, s, "releases") != 0 {
			t.Errorf("the outbox has %+v", outbox)
		}
	})

	t.Run("and an answer at the same time give one message", func(t *testing.T) {
		for round := range 10 {
			s := open(t, testbed.Database(t))
			logAt(t, s, 0, 1, request("racing"))
			lease := claim(t, s)
			answered := make(chan error)
			go func() {
				_, err := lease.Answer(t.Context(), Release{Digest: []byte("racing"), State: Answered}, []Message{{Value: []byte("answer")}})
				answered <- err
			}()
			logAt(t, s, 0, 2, deletion("d"))
			if err := <-answered; err != nil && !errors.Is(err, ErrLeaseLost) || count(t, s, "outbox") != 1 {
				t.Fatalf("round %d gave %d messages, and %v", round, count(t, s, "outbox"), err)
			}
		}
	})

	t.Run("holds when a partition is read again", func(t *testing.T) {
		s := open(t, testbed.Database(t))
		logAt(t, s, 0, 1, edit("1", "x"))
		logAt(t, s, 0, 2, deletion("d"))
		rewind(t, s)
		if logAt(t, s, 0, 1, edit("1", "x")) {
			t.Error("a deleted change came back")
		}
		logAt(t, s, 0, 1, request("answered long ago"))
		if n := count(t, s, "outbox"); n != 0 {
			t.Errorf("%d requests are answered again", n)
		}
	})
}

func rewind(t *testing.T, s *Store) {
	t.Helper()
	place, err := s.Place(t.Context(), "t", 0)
	must(t, err)
	must(t, s.Rewind(t.Context(), place))
}

func TestOffsetsInTheLogStillRiseAfterARewind(t *testing.T) {
	s := open(t, testbed.Database(t))
	logAt(t, s, 0, 0, edit("1", "x"))
	logAt(t, s, 0, 0, edit("2", "y"))
	rewind(t, s)
	if _, err := s.Append(t.Context(), Batch{Topic: "t", Next: 1, Events: []Event{edit("stale", "z")}}); !errors.Is(err, ErrMoved) {
		t.Errorf("a reader from before the rewind got %v", err)
	}
	logAt(t, s, 0, 0, edit("3", "z"))
	headers, err := s.Headers(t.Context(), "p", 0, 3)
	must(t, err)
	if !ledger.StrictlyBefore(headers[1].Position, headers[2].Position) {
		t.Errorf("%+v is not before %+v", headers[1].Position, headers[2].Position)
	}
}

func TestTheSuiteIsCurrentWhileOnlyResultsWait(t *testing.T) {
	s := open(t, testbed.Database(t))
	current := func() bool {
		is, err := s.SuiteIsCurrent(t.Context(), "p")
		must(t, err)
		return is
	}
	result := edit("1", "x")
	result.Type = schema.ResultRecorded
	logAt(t, s, 0, 0, result)
	if !current() {
		t.Error("a result made it lag")
	}
	logAt(t, s, 0, 0, edit("2", "x"))
	if current() {
		t.Error("an edit did not")
	}
}
