package store

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

func TestTheVocabularyMovesByDifferences(t *testing.T) {
	ctx := t.Context()
	s := open(t, testbed.Database(t))
	logAt(t, s, 0, 1, edit("A", "a"))
	logAt(t, s, 0, 2, edit("B", "b"))
	lease := claim(t, s)
	word := func(term string, tests int) Term { return Term{Project: "p", Kind: KindWord, Term: term, Tests: tests} }
	test := Entity{Project: "p", Kind: KindTest, ID: "A", Seq: 1, Live: true}
	must(t, lease.Apply(ctx, []Entity{test}, []Term{word("door", 1), word("dock", 2), word("lid", 1), word("fan", 1)}, 0))
	must(t, lease.Apply(ctx, nil, []Term{word("door", 2), word("lid", -1)}, 1))

	words, total, err := s.Words(ctx, "p", "do", 0, 1)
	if err != nil || total != 2 || !slices.Equal(words, []Term{word("door", 3)}) {
		t.Errorf("the commonest of %d with the prefix is %v: %v", total, words, err)
	}
	if counts, err := s.Counts(ctx, "p"); err != nil || counts != (Counts{Tests: 1, Vocabulary: 3, Behind: 1}) {
		t.Errorf("the counts are %+v: %v", counts, err)
	}
	if found, err := s.Entities(ctx, "p", KindTest, []string{"A", "Z"}); err != nil || len(found) != 1 || !found[0].IsSame(test) {
		t.Errorf("found %+v: %v", found, err)
	}
	if _, err := s.Counts(ctx, "other"); !errors.Is(err, ErrNotFound) {
		t.Errorf("another project gives %v", err)
	}
}

func TestAnImportIsFoundAmongOtherEvents(t *testing.T) {
	s := open(t, testbed.Database(t))
	for i, name := range []string{"i", "", "j", "i"} {
		e := edit(fmt.Sprint("T", i), "text")
		e.ImportName = name
		logAt(t, s, 0, 1, e)
	}
	for name, want := range map[string][]int64{"i": {1, 4}, "none": nil} {
		headers, err := s.ImportHeaders(t.Context(), "p", name)
		var got []int64
		for _, h := range headers {
			got = append(got, h.Seq)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s has %v: %v", name, got, err)
		}
	}
}

func TestAVoucherIsRedeemedOnce(t *testing.T) {
	s := open(t, testbed.Database(t))
	must(t, s.Vouch(t.Context(), []Voucher{{Digest: []byte("v"), Project: "p"}}))
	for _, id := range []string{"A", "B"} {
		e := edit(id, id)
		e.Voucher = []byte("v")
		logAt(t, s, 0, 1, e)
	}
	if headers, err := s.Headers(t.Context(), "p", 0, 2); err != nil || !headers[0].Vouched || headers[1].Vouched {
		t.Errorf("got %+v: %v", headers, err)
	}
}

func TestARequestIsAcceptedUntilItArrives(t *testing.T) {
	s := open(t, testbed.Database(t))
	accepted := Release{Digest: []byte("a"), Project: "p", Name: "1", EventID: "a"}
	expect := func(want string) {
		t.Helper()
		if all, err := s.Requests(t.Context(), Filter{Project: "p"}); err != nil || len(all) != 1 || all[0].State != want {
			t.Errorf("got %+v, %v; want one that is %s", all, err, want)
		}
	}
	must(t, s.Accept(t.Context(), accepted))
	expect(Accepted)
	ask(t, s, "1", "a")
	must(t, s.Accept(t.Context(), accepted))
	expect(Pending)
}

func TestARebuildNeedsAnEmptyDatabase(t *testing.T) {
	offsets := []Offset{{Topic: "t", QuietUntil: 5}}
	begun := open(t, testbed.Database(t))
	must(t, begun.BeginRebuild(t.Context(), offsets))
	logAt(t, begun, 0, 1, edit("A", "a"))
	must(t, begun.BeginRebuild(t.Context(), offsets)) // as after a restart
	used := open(t, testbed.Database(t))
	logAt(t, used, 0, 1, edit("A", "a"))
	if err := used.BeginRebuild(t.Context(), offsets); err == nil {
		t.Error("a database with events was rebuilt")
	}
}
