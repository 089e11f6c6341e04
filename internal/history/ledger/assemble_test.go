package ledger

import (
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestWithout(t *testing.T) {
	for _, c := range []struct{ seqs, others, want []int64 }{
		{[]int64{1, 3, 5, 9}, []int64{0, 2, 3, 4, 5}, []int64{1, 9}},
		{[]int64{1, 2}, nil, []int64{1, 2}},
		{[]int64{1, 2}, []int64{1, 2, 3}, nil},
	} {
		if got := Without(c.seqs, c.others); !slices.Equal(got, c.want) {
			t.Errorf("%v without %v is %v", c.seqs, c.others, got)
		}
	}
}

func TestAWarningIsGivenOnceWithItsFirstTest(t *testing.T) {
	upsert := func(id string, warnings ...string) *Entry {
		return &Entry{Header: Header{Type: schema.TestUpserted, Entity: id}, Value: suite.Test{ID: id}, Ignored: warnings}
	}
	defaults := &Entry{Header: Header{Type: schema.ProjectConfigured}, Value: schema.Configuration{}, Ignored: []string{"budgett"}}
	got := Assemble([]*Entry{upsert("A", "titel"), upsert("B", "titel", "stepps"), defaults}).Ignored
	if want := []string{"titel (first in A)", "stepps (first in B)", "budgett"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAMergedChangeHasThePlaceOfTheBest(t *testing.T) {
	upsert := func(seq int64, id string, keep Fields) *Entry {
		return &Entry{Header: Header{Seq: seq, EventTime: seq, Type: schema.TestUpserted, Entity: id, Keep: keep}, Value: suite.Test{ID: id}}
	}
	if got := Merge([]*Entry{upsert(1, "A", 0), upsert(2, "B", 0), upsert(3, "A", 1)}); len(got) != 2 || got[0].Seq != 2 || got[1].Seq != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestAnUpsertTakesWhatItKeepsFromTheEarlierTest(t *testing.T) {
	const title = 1
	upsert := &Entry{Header: Header{Type: schema.TestUpserted, Keep: title}, Value: suite.Test{Steps: "new"}}
	if got, _ := upsert.Over(suite.Test{Title: "old", Steps: "old"}).(suite.Test); got.Title != "old" || got.Steps != "new" {
		t.Errorf("got %+v", got)
	}
}
