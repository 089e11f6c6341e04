package lines_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/historytest"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

type fields = historytest.Fields

var expect = historytest.Expect

// project is a made-up log with one test.
type project struct{ *historytest.Events }

// newProject requests some releases. "b<a" is b from a, "b+a" is b continuing a, and "-a" withdraws a.
func newProject(t *testing.T, releases string) project {
	p := project{historytest.New(t)}
	p.Add("test.upserted", fields{"id": "A", "title": "Door"})
	p.do(releases)
	return p
}

func requestOf(step string) schema.Release {
	if name, parent, ok := strings.Cut(step, "<"); ok {
		return schema.Release{Release: name, From: parent}
	}
	name, parent, _ := strings.Cut(step, "+")
	return schema.Release{Release: name, Continues: parent}
}

func (p project) do(steps string) {
	for step := range strings.FieldsSeq(steps) {
		r := requestOf(step)
		if name, isWithdrawal := strings.CutPrefix(step, "-"); isWithdrawal {
			p.Withdraw(name)
		} else {
			p.Ask(r.Release, fields{"from": r.From, "continues": r.Continues})
		}
	}
}

func (p project) locate(request schema.Release) (lines.Place, error) {
	log := p.Log()
	return lines.Locate(p.T.Context(), log.Catalog(), lines.Ask{Release: &request, Mark: log.End()})
}

func (p project) releases() *lines.Releases {
	log := p.Log()
	releases, err := lines.At(p.T.Context(), log.Catalog(), log.End())
	testbed.Must(p.T, err)
	return releases
}

func TestWhereARequestIsPlaced(t *testing.T) {
	for _, c := range []struct{ before, request, want string }{
		{"1.0 2.0", "1.0.1", "from 1.0 on the line 1.0.1"},
		{"v1.0 v2.0", "v1.0.1", "from v1.0 on the line v1.0.1"},
		{"1.0.0 1.1.0", "1.0.1", "from 1.0.0 on the line 1.0.1"},
		{"1.9 1.10", "1.9.1", "from 1.9 on the line 1.9.1"},
		{"1.0 2.0-rc1", "1.0.1", "from 1.0 on the line 1.0.1"},
		{"1.0-rc1 1.0-rc2+1.0-rc1 2.0", "1.0.1", "from 1.0-rc2 on the line 1.0.1"},
		{"1.0 2.0 1.0.1", "1.0.2", "from 1.0.1 on the line 1.0.2"},
		{"1.0 2.0 1.0.1 1.0", "1.0.2", "from 1.0.1 on the line 1.0.2"},
		{"1.0 2.0 1.0.1 -1.0.1", "1.0.2", "from 1.0 on the line 1.0.2"},
		{"1.0", "1.0.1", "main"},
		{"1.10 1.9", "1.10.1", "main"},
		{"2.0", "1.0.1", "main"},
		{"1.0 2.0 -2.0", "1.0.1", "main"},
		{"1.0 2.0<1.0", "1.0.1", "main"},
		{"1.0 2.0", "1.0.0", "main"},
		{"1.0 2.0", "1.0.1-rc1", "main"},
		{"1.0 2.0", "1.0.1.1", "main"},
		{"1.0 1.0.1 2.0", "1.0.1", "main"},
		{"a b<a", "b", "from a on the line b"},
		{"a b<a -b", "b", "main"},
		{"a b+a", "b", "after [a]"},
		{"a b+a", "c+b", "after [a b]"},
		{"a b<a c+b", "d+c", "after [b c] on the line b"},
		{"a b", "b+a", "after [a]"},
		{"a b", "b<a", "from a on the line b"},
		{"a", "b+c", "continues: the project has no release c with a recommendation"},
		{"a -a", "b<a", "from: the release a was withdrawn"},
		{"a -a a", "b<a", "from a on the line b"},
		{"a", "a+a", "continues: that would make a circle, since a is the release itself"},
		{"a b+a c+b", "a+c", "continues: that would make a circle, since c builds on a"},
		{"a b<a c<b", "b<c", "from: that would make a circle, since c builds on b"},
		{"a b", "a<b", "from: that would make a circle, since b builds on a"},
	} {
		place, err := newProject(t, c.before).locate(requestOf(c.request))
		lineage := &place.Lineage
		got := "main"
		switch {
		case engine.IsRequestError(err):
			got = err.Error()
		case err != nil:
			t.Fatal(err)
		case lineage.Continues() != "":
			got = fmt.Sprint("after ", lineage.Candidates)
		case lineage.From != "":
			got = "from " + lineage.From
		}
		if err == nil && !lineage.IsMain() {
			got += " on the line " + lineage.Line
		}
		expect(t, c.request+" after "+c.before, got, c.want)
	}
}

func TestAStoredAnswerStaysOnTheMainLineWhateverItsName(t *testing.T) {
	log := newProject(t, "1.0 2.0").Log()
	place, err := lines.Locate(t.Context(), log.Catalog(), lines.Ask{Release: &schema.Release{Release: "1.0.1"}, Mark: log.End(), IsOnMainLine: true})
	if err != nil || !place.Lineage.IsMain() {
		t.Errorf("got %+v, %v", place, err)
	}
}

func TestANameSuggestsTheCandidateBeforeIt(t *testing.T) {
	for _, c := range []struct{ before, request, want string }{
		{"4.2-rc1", "4.2-rc2", "4.2-rc1"},
		{"4.2-rc1 4.2-rc2", "4.2-rc4", "4.2-rc2"},
		{"4.2.RC09", "4.2.RC10", "4.2.RC09"},
		{"4.2beta.01", "4.2beta.02", "4.2beta.01"},
		{"4.2-rc1", "4.2-rc2+4.2-rc1", ""},
		{"4.1-rc1", "4.2-rc2", ""},
		{"4.2-rc1 -4.2-rc1", "4.2-rc2", ""},
		{"4.1", "4.2", ""},
		{"arc1", "arc2", ""},
	} {
		place, err := newProject(t, c.before).locate(requestOf(c.request))
		testbed.Must(t, err)
		expect(t, c.request+" after "+c.before, place.Lineage.Precursor, c.want)
	}
}

func TestWhichReleasesARequestLooksBackOn(t *testing.T) {
	for _, c := range []struct{ before, request, want string }{
		{"a b c", "d", "c b a"},
		{"a b c d e", "f", "e d c b"},
		{"a b c", "b", "c a"},
		{"a b+a c d+b", "e", "d c"},
		{"a b c+b", "d+c", "a"},
		{"a b -b", "c", "a"},
		{"a b h<a", "c", "b a"},
		{"z a b h<a", "i<h", "h a z"},
		{"z a b+a c h<b", "i+h", "b z"},
		{"y z a b -z", "h<a", "a y"},
	} {
		p := newProject(t, c.before)
		request := requestOf(c.request)
		place, err := p.locate(request)
		testbed.Must(t, err)
		ids, err := p.releases().Earlier(t.Context(), request.Release, &place.Lineage, 4)
		testbed.Must(t, err)
		all, err := p.Log().Catalog().After(t.Context(), 0)
		testbed.Must(t, err)
		var names []string
		for _, id := range ids {
			names = append(names, all[slices.IndexFunc(all, func(a lines.Answered) bool { return a.ID == id })].Name)
		}
		expect(t, c.request+" after "+c.before, strings.Join(names, " "), c.want)
	}
}

func TestWhichReleaseEndsTheTimeOfAnother(t *testing.T) {
	for before, want := range map[string]string{"a b": "", "a b c+b d": "d", "a b h<a -h c -c": "", "a b a c+a": "", "a b " + strings.Repeat("b ", 40) + "c": "c"} {
		next, err := newProject(t, before).releases().Successor(t.Context(), 2, "b")
		testbed.Must(t, err)
		expect(t, before, cmp.Or(next, &lines.Answered{}).Name, want)
	}
}
