package ledger

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// fieldsOfA says which change has set the title, the steps and the priority of the test A. Each sets all three to its own Seq.
func fieldsOfA(view *View) string {
	var inputs []*Entry
	for _, h := range view.Inputs() {
		own := fmt.Sprint(h.Seq)
		inputs = append(inputs, &Entry{Header: *h, Value: suite.Test{ID: h.Entity, Title: own, Steps: own, Priority: own}})
	}
	a := suite.Index(Assemble(inputs).Tests)["A"]
	if a == nil {
		return "deleted"
	}
	return a.Title + "/" + a.Steps + "/" + a.Priority
}

func TestKeptFields(t *testing.T) {
	const replaceWithB = "start i; put B in=i; finish i count=1 replace"
	for _, c := range []struct {
		name, log, want string
		inputs          int
	}{
		{"a kept field stays", "put A; put A keep=steps", "2/1/2", 2},
		{"a new test has nothing to keep", "put A keep=steps", "1//1", 1},
		{"an edit that says no more than the next is forgotten", "put A; put A keep=steps; put A keep=steps", "3/1/3", 2},
		{"each field has a change of its own", "put A; put A keep=title,steps; put A keep=steps,priority", "3/1/2", 3},
		{"a whole upsert ends the stack", "put A; put A keep=steps; put A", "3/3/3", 1},
		{"an edit that comes late fills only what was kept", "put A keep=steps t=9; put A", "1/2/1", 2},
		{"an edit that loses sets nothing", "put A v=2; put A keep=steps", "1/1/1", 1},
		{"a deletion leaves nothing to keep", "put A; delete A; put A keep=steps", "3//3", 1},
		{"nor does one that comes late", "put A; put A keep=steps t=9; delete A", "2//2", 1},
		{"nor does a replacement", "put A; " + replaceWithB + "; put A keep=steps", "5//5", 2},
		{"a replacement that has the test does", "put A; start i; put A in=i keep=steps; finish i count=1 replace", "3/1/3", 2},
		{"an overwrite keeps fields of what it beats", "put A v=5; put A overwrite keep=steps", "2/1/2", 2},
		{"and still ranks the edits after it", "put A v=5; put A overwrite keep=steps; put A keep=steps", "3/1/3", 3},
		{"overwrites do not pile up", "put A v=5; put A overwrite keep=steps; put A overwrite keep=steps; put A overwrite keep=steps", "4/1/4", 2},
		{"a release sees only the fields before it", "put A; put A keep=steps; release; put A keep=title", "2/1/2", 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			headers, request := script(t, c.log)
			log := Fold(headers)
			view := log.Current()
			if request != nil {
				view, _ = log.At(*request)
			}
			if got := fieldsOfA(view); got != c.want || len(view.Inputs()) != c.inputs {
				t.Errorf("got %s from %d inputs, want %s from %d", got, len(view.Inputs()), c.want, c.inputs)
			}
		})
	}
}

func TestKeptFieldsAreThoseOfApplyingEachChangeInOrder(t *testing.T) {
	const title, steps, priority = 0, 1, 4
	rapid.Check(t, func(t *rapid.T) {
		var headers []Header
		var want [3]string
		isLive := false
		for n := range int64(rapid.IntRange(1, 8).Draw(t, "changes")) {
			h := Header{Seq: n + 1, Type: schema.TestUpserted, Entity: "A", EventTime: n}
			isLive = rapid.IntRange(0, 5).Draw(t, "upserts") > 0
			for i, place := range []int{title, steps, priority} {
				switch {
				case !isLive:
					h.Type = schema.TestDeleted
					want[i] = ""
				case rapid.Bool().Draw(t, "keeps"):
					h.Keep |= 1 << place
				default:
					want[i] = fmt.Sprint(h.Seq)
				}
			}
			headers = append(headers, h)
		}
		var s state
		for _, h := range rapid.Permutation(headers).Draw(t, "order") {
			s.add(importedHeader{Header: &h})
		}
		expected := want[0] + "/" + want[1] + "/" + want[2]
		if !isLive {
			expected = "deleted"
		}
		if got := fieldsOfA(&View{state: &s}); got != expected {
			t.Errorf("got %s, want %s", got, expected)
		}
	})
}

func TestWhatAReplacementHidesCanComeBack(t *testing.T) {
	headers, _ := script(t, "put A; put A keep=steps; start i; finish i count=0 replace")
	if got := slices.Sorted(slices.Values(Fold(headers).Current().Revivable())); !slices.Equal(got, []int64{1, 2}) {
		t.Errorf("retention would keep only %v", got)
	}
}

func TestADeletedRequirementMayKeepItsLinks(t *testing.T) {
	for keep, want := range map[Fields][]string{0: {}, 1: {"R"}} {
		values := map[int64]any{1: suite.Test{ID: "A", Requirements: []string{"R"}}, 2: suite.Requirement{ID: "R", Title: "Gone"}}
		log := Fold([]Header{
			{Seq: 1, Type: schema.TestUpserted, Entity: "A"},
			{Seq: 2, Type: schema.RequirementUpserted, Entity: "R"},
			{Seq: 3, Type: schema.RequirementDeleted, Entity: "R", EventTime: 1, Keep: keep},
		})
		var inputs []*Entry
		for _, h := range log.Current().Inputs() {
			inputs = append(inputs, &Entry{Header: *h, Value: values[h.Seq]})
		}
		if p := Assemble(inputs); len(p.Requirements) > 0 || !slices.Equal(p.Tests[0].Requirements, want) {
			t.Errorf("keeping %b left %+v", keep, p.Suite)
		}
	}
}
