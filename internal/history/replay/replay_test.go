package replay

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/historytest"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
)

func TestMain(m *testing.M) { plugintest.Main(m, tfidf.Embedder()) }

type fields = map[string]any

var parts = strings.Fields("door lamp brake wiper horn mirror seat belt window roof")

// past is a made-up log of a suite with a test for each of parts.
type past struct{ *historytest.Events }

func newPast(t *testing.T) *past {
	p := &past{historytest.New(t)}
	for _, part := range parts {
		p.Add("test.upserted", fields{"id": part, "title": "Check the " + part})
	}
	return p
}

// release asks for one test, after a change to a part.
func (p *past) release(name, changed string) {
	p.Add("change.recorded", fields{"id": "c", "text": "Rework the " + changed})
	p.Add("release.requested", fields{"release": name, "budget": "1"})
}

// run records results. The release may be empty.
func (p *past) run(release, failed string, tests ...string) {
	for _, test := range tests {
		result := fields{"test": test, "status": "passed", "release": release}
		if test == failed {
			result["status"] = "failed"
			result["defects"] = []string{"<b>" + test}
		}
		p.Add("result.recorded", result)
	}
}

func (p *past) replay(last int) (*Report, error) {
	plugs := plugintest.Host(p.T, host.Config{})
	return Run(p.T.Context(), p.Log(), Options{Engine: engine.Engine{Plugins: plugs}, Last: last})
}

func (p *past) report(last int) *Report {
	r, err := p.replay(last)
	if err != nil {
		p.T.Fatal(err)
	}
	return r
}

func TestReplay(t *testing.T) {
	p := newPast(t)
	p.release("1", "door")
	p.run("1", "door", parts...)
	p.release("2", "lamp")
	p.run("2", "lamp", parts...)
	p.release("3", "horn")
	p.run("3", "roof", parts...)
	p.Add("release.requested", fields{"release": "3", "budget": "100%"})
	p.release("4", "seat")
	r := p.report(0)

	t.Run("it counts faults at each release's own budget", func(t *testing.T) {
		if r.Faults != 3 || r.Caught != 2 || !r.Proof || r.Begins != "1" || len(r.Releases) != 4 || len(r.Warnings) > 0 {
			t.Errorf("got %+v", r)
		}
	})
	t.Run("it lists what was missed, by the request that came before the results", func(t *testing.T) {
		if len(r.Missed) != 1 || r.Missed[0].Release != "3" || !reflect.DeepEqual(r.Missed[0].Tests, []string{"roof"}) || r.Missed[0].Rank < 2 {
			t.Errorf("got %+v", r.Missed)
		}
	})
	t.Run("it compares the strategies", func(t *testing.T) {
		first, last := r.Curve[0], r.Curve[len(r.Curve)-1]
		if first.Winnow != 0.667 || first.Kept != 0.1 || first.Random > 0.3 || last.Random < 0.7 || last.RTM < first.RTM {
			t.Errorf("got %+v", r.Curve)
		}
	})
	t.Run("the last few still know what came before", func(t *testing.T) {
		if got := p.report(2); got.Begins != "3" || got.Releases[0] != r.Releases[2] {
			t.Errorf("got %+v, want %+v", got.Releases, r.Releases[2:])
		}
	})
	t.Run("the page has a plot, and users' text as text", func(t *testing.T) {
		var page strings.Builder
		if err := r.Write(&page, "html"); err != nil {
			t.Fatal(err)
		}
		if got := page.String(); !strings.Contains(got, "<svg") || !strings.Contains(got, "&lt;b&gt;roof") || !strings.Contains(got, "caught 2 of 3 faults") {
			t.Errorf("got %.2000s", got)
		}
	})
}

func TestResultsLoggedAheadOfTheRequestAreNotSeen(t *testing.T) {
	p := newPast(t)
	p.Add("project.configured", fields{"keep_failed": true})
	p.run("1", "roof", parts...)
	p.release("1", "door")
	if r := p.report(0); r.Faults != 1 || r.Caught != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestTheProjectsRulesHold(t *testing.T) {
	t.Run("an exclusion", func(t *testing.T) {
		p := newPast(t)
		p.Add("project.configured", fields{"exclude": []string{"door"}})
		p.release("1", "door")
		p.run("1", "door", parts...)
		r := p.report(0)
		if last := r.Curve[len(r.Curve)-1]; r.Missed[0].Place() != "excluded" || last.Winnow+last.RTM+last.Random > 0 {
			t.Errorf("got %+v", r)
		}
	})
	t.Run("rotation", func(t *testing.T) {
		p := newPast(t)
		p.Add("project.configured", fields{"max_skips": 1})
		p.release("1", "door")
		p.release("2", "door")
		p.run("2", "roof", parts...)
		if r := p.report(0); r.Caught != 1 || r.Releases[1].Selected != 9 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestAHistoryOfSelectedTestsIsNoProof(t *testing.T) {
	p := newPast(t)
	for i, part := range parts {
		p.release(fmt.Sprint(i), part)
		p.run(fmt.Sprint(i), part, part)
	}
	r := p.report(0)
	if r.Proof || !strings.Contains(r.Headline(), "no proof") || !strings.Contains(fmt.Sprint(r.Warnings), "cannot show what was missed") {
		t.Errorf("%s %v", r.Headline(), r.Warnings)
	}

	p.release("whole", "door")
	p.Add("result.recorded", fields{"test": "lamp", "status": "failed", "defects": []string{"new"}, "release": "whole"})
	p.run("whole", "", parts...)
	if r := p.report(0); !r.Proof || r.Faults != 1 || !strings.Contains(fmt.Sprint(r.Warnings), "10 releases ran only selected tests") {
		t.Errorf("%s %v", r.Headline(), r.Warnings)
	}
}

func TestWhatDoesNotMakeAReleaseWhole(t *testing.T) {
	t.Run("results of tests that the suite lacks", func(t *testing.T) {
		p := newPast(t)
		p.release("1", "door")
		p.run("1", "door", strings.Fields("door a b c d e f g h i j k")...)
		if r := p.report(0); r.Proof || r.Releases[0].Ran != 1 {
			t.Errorf("got %+v", r)
		}
	})
	t.Run("a large selection whose size the events do not say", func(t *testing.T) {
		p := newPast(t)
		p.Add("release.requested", fields{"release": "1", "confidence": "50%"})
		p.run("1", "door", parts[:9]...)
		if r := p.report(0); r.Proof {
			t.Errorf("got %+v", r)
		}
	})
}

func TestAnOpenBugIsOneFault(t *testing.T) {
	p := newPast(t)
	for _, name := range []string{"1", "2", "3"} {
		p.release(name, "door")
		p.run(name, "roof", parts...)
	}
	if r := p.report(0); r.Faults != 1 || r.Caught != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestALogWithNoRelease(t *testing.T) {
	if _, err := newPast(t).replay(0); !errors.Is(err, ErrNoReleases) {
		t.Errorf("got %v", err)
	}
}

func TestTheApprovedAnswerIsReplayed(t *testing.T) {
	whole := fields{"release": "1", "budget": "100%"}
	approve := func(p *past, request string) {
		p.Add("release.approved", fields{"release": "1", "by": "Lead", "request": request})
	}
	for name, c := range map[string]struct {
		afterThePlan func(p *past)
		selected     int
	}{
		"with no approval, the latest": {func(p *past) { p.Add("release.requested", whole) }, 10},
		"not a later request": {func(p *past) {
			approve(p, "")
			p.Add("release.requested", whole)
		}, 1},
		"nor after an approval of nothing": {func(p *past) {
			approve(p, "")
			p.Add("release.requested", whole)
			approve(p, "unknown")
		}, 1},
		"the one that was approved last": {func(p *past) {
			approve(p, "")
			approve(p, fmt.Sprint(p.Add("release.requested", whole)))
		}, 10},
		"whatever is cancelled after it": {func(p *past) {
			approve(p, "")
			p.Add("release.requested", whole)
			p.Add("release.cancelled", fields{"release": "1"})
		}, 1},
		"a cancellation of one request leaves the other": {func(p *past) {
			p.Add("release.cancelled", fields{"release": "1", "request": fmt.Sprint(p.Add("release.requested", whole))})
		}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t)
			p.release("1", "door")
			c.afterThePlan(p)
			p.run("1", "roof", parts...)
			if r := p.report(0); r.Releases[0].Selected != c.selected || r.Faults != 1 || (r.Caught == 1) != (c.selected == len(parts)) {
				t.Errorf("got %+v", r)
			}
		})
	}
}

func TestALaterReleaseLooksBackOnTheApprovedAnswer(t *testing.T) {
	p := newPast(t)
	p.release("1", "door")
	p.Add("release.approved", fields{"release": "1", "by": "Lead"})
	p.Add("test.upserted", fields{"id": "roof", "title": "Check the roof again"})
	p.Add("release.requested", fields{"release": "1"})
	p.Add("release.requested", fields{"release": "2", "budget": "1", "keep_changed": true})
	p.run("2", "roof", parts...)
	if r := p.report(1); r.Faults != 1 || r.Caught != 1 {
		t.Errorf("the edit since the approved answer was not seen: %+v", r)
	}
}

func TestOldReportsAloneCanBeReplayed(t *testing.T) {
	p := newPast(t)
	for _, part := range parts[:3] {
		p.Add("change.recorded", fields{"id": "c", "text": "Rework the " + part, "release": "v " + part})
		p.run("v "+part, part, parts...)
	}
	r := p.report(0)
	if !r.Proof || r.Faults != 3 || r.Caught != 3 || !strings.Contains(fmt.Sprint(r.Warnings), "today's suite was used for 3 releases") {
		t.Errorf("got %+v", r)
	}
}
