package store

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// ask logs a request for a release of the project p, and returns its digest.
func ask(t *testing.T, s *Store, name, eventID string) []byte {
	t.Helper()
	digest := []byte(eventID)
	logAt(t, s, 0, 1, Event{
		Project: "p",
		Digest:  digest,
		Header:  ledger.Header{Type: schema.ReleaseRequested, Entity: name},
		Data:    []byte("{}"),
		Request: &Release{Digest: digest, Project: "p", Name: name, EventID: eventID},
	})
	return digest
}

// answer reports whether it was stored.
func answer(t *testing.T, lease *Lease, digest []byte, outcome Outcome) bool {
	t.Helper()
	stored, err := lease.Answer(t.Context(), Release{Digest: digest, State: Answered, Record: []byte("record"), Outcome: outcome}, nil)
	must(t, err)
	return stored
}

func TestAReleaseIsAnsweredOnce(t *testing.T) {
	s := open(t, testbed.Database(t))
	digest := ask(t, s, "1", "a")
	lease := claim(t, s)
	if !answer(t, lease, digest, Outcome{Answer: []byte("first"), Detail: []byte("why"), Inputs: Seqs{1, 3}}) {
		t.Fatal("the first answer was not stored")
	}
	withdrawn, err := s.Withdraw(t.Context(), Release{Digest: digest, State: Pending}, []byte("cancelled"), nil)
	must(t, err)
	if withdrawn || answer(t, lease, digest, Outcome{Answer: []byte("second")}) {
		t.Error("an answered release was settled again")
	}
	for whole, want := range map[bool]string{true: "first why [1 3]", false: "first  []"} {
		got, err := s.Release(t.Context(), digest, whole)
		if text := fmt.Sprintf("%s %s %v", got.Answer, got.Detail, got.Inputs); err != nil || text != want {
			t.Errorf("it has %q, %v; want %q", text, err, want)
		}
	}
}

func TestRecommendationsAreInTheOrderOfTheirAnswers(t *testing.T) {
	s := open(t, testbed.Database(t))
	first, second := ask(t, s, "1", "a"), ask(t, s, "2", "b")
	ask(t, s, "3", "pending")
	lease := claim(t, s)
	answer(t, lease, second, Outcome{Inputs: Seqs{2}})
	answer(t, lease, first, Outcome{})

	names := func(requests []Request, err error) (text string) {
		must(t, err)
		for _, r := range requests {
			text += r.Name
		}
		return text
	}
	ctx := t.Context()
	got := []string{
		names(s.AnsweredBefore(ctx, "p", math.MaxInt64, 10)),
		names(s.AnsweredBefore(ctx, "p", 2, 10)),
		names(s.AnsweredAfter(ctx, "p", 0, 10)),
		names(s.AnsweredAfter(ctx, "p", 0, 1)),
		names(s.AnsweredAs(ctx, "p", []string{"2", "3"})),
	}
	if want := []string{"12", "2", "21", "2", "2"}; !slices.Equal(got, want) {
		t.Errorf("got %q; want %q", got, want)
	}
	if records, err := s.Records(t.Context(), [][]byte{first, []byte("gone")}); err != nil || len(records) != 1 || string(records[0].Record) != "record" {
		t.Errorf("the records are %+v, %v", records, err)
	}
	if inputs, err := s.Inputs(t.Context(), second); err != nil || !slices.Equal(inputs, Seqs{2}) {
		t.Errorf("the inputs are %v, %v", inputs, err)
	}
}

func TestAFailedDraftKeepsTheLastGoodAnswer(t *testing.T) {
	s := open(t, testbed.Database(t))
	logAt(t, s, 0, 1, edit("A", "a"))
	lease := claim(t, s)
	must(t, lease.SaveDraft(t.Context(), Draft{Seq: 1, Outcome: Outcome{Answer: []byte("good")}}, nil))
	must(t, lease.SaveDraft(t.Context(), Draft{Seq: 2, Failure: []byte("bad")}, nil))
	must(t, lease.ConfirmDraft(t.Context(), 3))
	if d, err := s.Draft(t.Context(), "p", true); err != nil || string(d.Answer) != "good" || string(d.Failure) != "bad" || d.Seq != 3 {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestRecordedChangesOfARelease(t *testing.T) {
	s := open(t, testbed.Database(t))
	for i, release := range []string{"", "", "1", "2"} {
		header := ledger.Header{Type: schema.ChangeRecorded, Entity: release}
		logAt(t, s, 0, int64(i+1), Event{Project: "p", Digest: []byte{byte(i)}, Header: header, Data: []byte("x")})
	}
	for release, want := range map[string]int64{"": 2, "1": 3} {
		if headers, err := s.RecordedChanges(t.Context(), "p", release, 1, 1); err != nil || len(headers) != 1 || headers[0].Seq != want {
			t.Errorf("those of %q are %+v, %v", release, headers, err)
		}
	}
	must(t, claim(t, s).PruneRecorded(t.Context(), []int64{3}))
	if latest, err := s.LatestChanges(t.Context(), "p", 4, 2, 1); err != nil || !slices.Equal(latest, Seqs{2, 4}) {
		t.Errorf("the latest that have their data are %v, %v", latest, err)
	}
}
