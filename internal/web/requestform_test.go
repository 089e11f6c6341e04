package web

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/schema"
)

func TestTheFormSpeaksToItsReader(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	s.post(upsert("p", "T"))
	for body, want := range map[string]string{
		`{"budget": "lots"}`:                                 "such as 2 hours",
		`{"budget": "5", "testers": "few"}`:                  "number of testers",
		`{"budget": "50%", "testers": "3", "per": "tester"}`: "must be a time",
		`{"budget": "5", "duration": "soon"}`:                "such as 10 minutes",
		`{"budget": "2 hours"}`:                              "a time for the tests that have none",
	} {
		t.Run(want, func(t *testing.T) {
			r := s.want(422, "POST /projects/p/preview", body, "Content-Type", "application/json")
			if !r.has(want) || r.has("--") || r.has("data.") || r.has("_") {
				t.Errorf("got %s", r.Body)
			}
		})
	}
}

func TestANewReleaseDoesNotInheritChanges(t *testing.T) {
	t.Parallel()
	for release, want := range map[string]int{"4.1": 1, "4.2": 0} {
		form := requestForm{Base: schema.Release{Release: "4.1", Changes: []schema.Change{{Text: "old"}}}, Budget: "5", Release: release}
		if r, err := form.request("p"); err != nil || len(r.Changes) != want {
			t.Errorf("%s has the changes %v: %v", release, r.Changes, err)
		}
	}
}

func TestABareTimeIsInMinutes(t *testing.T) {
	t.Parallel()
	r, err := (&requestForm{Budget: "5", Duration: "10"}).request("p")
	if err != nil || *r.DefaultSeconds != 600 {
		t.Errorf("got %v and %v", r.Rules, err)
	}
}

func TestOnlyTheServiceNamesAToken(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{}, "named;name=qa", "bare").run()
	s.want(202, "POST /v1/events", encode(sample("p", 4)), bearer("bare")...)
	for secret, want := range map[string]string{"named": "qa", "bare": ""} {
		t.Run(secret, func(t *testing.T) {
			claim := map[string]string{"project": "p", "release": secret, "by": "Lead", "Token_Name": "boss"}
			s.want(202, "POST /v1/events", encode([]schema.Event{
				event.New("test", event.NewID(), schema.ReleaseRequested, claim),
				event.New("test", event.NewID(), schema.ReleaseApproved, claim),
			}), bearer(secret)...)
			rec := read[schema.Recommendation](s, s.await(200, "GET /v1/projects/p/releases/"+secret, bearer(secret)...))
			if rec.Asked.TokenName != want || rec.Approval.TokenName != want || rec.Approval.By != "Lead" {
				t.Errorf("asked %+v, and approved %+v", rec.Asked, rec.Approval)
			}
		})
	}
}

func TestAFailedRequestLeadsToTheLastGoodAnswer(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{}).run()
	s.post(sample("p", 6)...)
	unknownPin := schema.Release{Project: "p", Release: "1", Settings: schema.Settings{Rules: schema.Rules{Pin: []string{"Z"}}}}
	s.post(request("good", "p", "1", "3"), event.New("test", "bad", schema.ReleaseRequested, unknownPin), request("next", "p", "2", "4"))
	s.await(200, "GET /v1/projects/p/releases/2")
	failure := read[schema.Failure](s, s.want(422, "GET /v1/projects/p/releases/1", ""))
	s.want(200, "GET "+failure.LastGood.URL, "")
	if _, links := s.page("/projects/p/releases/1"); !strings.Contains(strings.Join(links, " "), "?request=good") {
		t.Errorf("the page links to %q", links)
	}
	if r := s.want(200, "GET /v1/projects/p/releases/2/compare?with=1", ""); !r.has("the budget went from 3 to 4") {
		t.Errorf("got %s", r.Body)
	}
}

func TestAPreviewWarnsOfAMisspeltField(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{})
	s.post(sample("p", 6)...)
	if r := s.want(200, "POST /v1/projects/p/preview", `{"pins": ["T-1"]}`); !r.has(`was \"pin\" meant?`) {
		t.Errorf("got %s", r.Body)
	}
}
