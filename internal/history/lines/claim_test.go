package lines_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// changesOf returns the ids of the recorded changes that a request would have.
func (p project) changesOf(request schema.Release) string {
	place, err := p.locate(request)
	testbed.Must(p.T, err)
	log := p.Log()
	headers, err := place.Claim.Changes(p.T.Context(), log.Catalog(), request.Release, log.End())
	testbed.Must(p.T, err)
	var ids []string
	for _, h := range headers {
		ids = append(ids, p.Values[h.Seq].(suite.ProductChange).ID)
	}
	slices.Sort(ids)
	return strings.Join(ids, " ")
}

func TestWhoGetsARecordedChange(t *testing.T) {
	given := func(id, text string) []fields { return []fields{{"id": id, "text": text}} }
	for name, c := range map[string]struct {
		// after happens once release a has been answered, and c1 and c2 recorded.
		after         func(p project)
		request, want string
	}{
		"the next release":                             {func(project) {}, "b", "c1 c2"},
		"not the one after it":                         {func(p project) { p.do("b") }, "c", ""},
		"not an older one asked again":                 {func(project) {}, "a", ""},
		"the next, even after that":                    {func(p project) { p.do("a") }, "b", "c1 c2"},
		"its own again":                                {func(p project) { p.do("b c") }, "b", "c1 c2"},
		"the next candidate":                           {func(project) {}, "b+a", "c1 c2"},
		"no hotfix":                                    {func(project) {}, "h<a", ""},
		"but one that it names":                        {func(p project) { p.Change("c3", "h") }, "h<a", "c3"},
		"the main line after a hotfix":                 {func(p project) { p.do("h<a i<h") }, "b", "c1 c2"},
		"the next after a withdrawal":                  {func(p project) { p.do("b c -b") }, "d", "c1 c2"},
		"and only that one":                            {func(p project) { p.do("b -b c") }, "d", ""},
		"even if it is withdrawn twice":                {func(p project) { p.do("b -b c -b") }, "d", ""},
		"the same name after a withdrawal":             {func(p project) { p.do("b -b b -b") }, "b", "c1 c2"},
		"the next, once a release has become a hotfix": {func(p project) { p.do("b b<a") }, "c", "c1 c2"},
		"the next, if a request does not repeat it":    {func(p project) { p.Ask("b", fields{"changes": given("c1", "other words")}) }, "c", "c2"},
		"nor its text":                                 {func(p project) { p.Ask("b", fields{"changes": given("9f2c1", "about c2")}) }, "c", "c1"},
		"the main line, if a hotfix has its text under another id": {
			func(p project) { p.Ask("h", fields{"from": "a", "changes": given("9f2c1", "about c2")}) }, "b", "c1 c2",
		},
		"not the main line, if a hotfix repeats its id": {
			func(p project) { p.Ask("h", fields{"from": "a", "changes": given("c2", "x")}) }, "b", "c1",
		},
		"the next, once what repeated it is withdrawn": {
			func(p project) {
				p.Ask("b", fields{"changes": given("c1", "x")})
				p.do("-b")
			},
			"c", "c1 c2",
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t, "a")
			p.Change("c1", "")
			p.Change("c2", "")
			c.after(p)
			expect(t, c.request, p.changesOf(requestOf(c.request)), c.want)
		})
	}
}

func TestAClaimOfFormat5HasARangeOfChanges(t *testing.T) {
	p := newProject(t, "")
	for _, id := range []string{"c2", "c3", "c4"} {
		p.Change(id, "")
	}
	var claim lines.Claim
	testbed.Must(t, json.Unmarshal([]byte(`{"Since": {"Offset": 3, "Head": 9}, "Until": {"Offset": 4, "Head": 9}}`), &claim))
	if held, err := claim.Held(t.Context(), p.Log().Catalog()); err != nil || !slices.Equal(held, []int64{3}) {
		t.Errorf("it holds %v, %v", held, err)
	}
}

func TestAReleaseThatIsLoggedLateTakesNoChangeTwice(t *testing.T) {
	p := newProject(t, "")
	p.Change("c1", "")
	p.Change("c2", "")
	p.do("a")
	late := ledger.Mark{Position: ledger.Position{Offset: 3}, Head: 9}
	place, err := lines.Locate(t.Context(), p.Log().Catalog(), lines.Ask{Release: &schema.Release{Release: "b"}, Mark: late})
	if err != nil || len(place.Claim.Own) > 0 || place.Claim.Taken.Offset != 4 {
		t.Errorf("got %+v, %v", place.Claim, err)
	}
}
