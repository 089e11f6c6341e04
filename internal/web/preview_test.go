package web

import (
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/schema"
)

func TestPreview(t *testing.T) {
	t.Parallel()
	const preview = "POST /v1/projects/brakes/preview"
	s := newSite(t, service.Config{}).run()
	s.want(422, preview, "{}")
	s.post(sample("brakes", 20)...)

	hotfix := `{"budget": "1", "coverage": "none", "changes": [{"text": "Voltage limits", "requirements": ["R-10"]}]}`
	rec := read[schema.Recommendation](s, s.want(200, preview, hotfix))
	if len(rec.Selected) != 1 || len(rec.Changes) != 1 || rec.Changes[0].ID == "" || len(rec.Changes[0].Tests) != 1 || rec.Request != nil {
		t.Errorf("got %+v", rec)
	}
	for _, format := range slices.DeleteFunc(slices.Clone(report.Formats), report.IsForRunner) {
		s.want(200, preview+"?explain=true&format="+format, hotfix)
	}
	s.want(200, preview, "")
	if releases := s.want(200, "GET /v1/projects/brakes/releases", ""); releases.has("request") {
		t.Errorf("a preview counts as a release: %s", releases.Body)
	}

	for body, c := range map[string]struct {
		status int
		want   string
	}{
		`{"budget": `:                {400, "invalid JSON"},
		`{"changes": "login"}`:       {400, "changes: must be a list"},
		`{"changes": [{"id": "a"}]}`: {422, "changes[0].text"},
		`{"budget": "lots"}`:         {422, "budget"},
		`{"coverage": "some"}`:       {422, "coverage"},
		`{"pin": ["T-404"]}`:         {422, "T-404"},
		`{"release": "\u0000"}`:      {422, "release"},
	} {
		if r := s.want(c.status, preview, body); !r.has(c.want) {
			t.Errorf("%s gave %s", body, r.Body)
		}
	}
	s.post(event.New("test", "open", schema.ImportStarted, schema.Import{Project: "brakes", Import: "nightly"}))
	if r := s.want(409, preview, "{}"); !r.has("nightly") {
		t.Errorf("got %s", r.Body)
	}
}

func TestReplayThatCannotBeGiven(t *testing.T) {
	t.Parallel()
	const replay = "GET /v1/projects/brakes/replay"
	s := newSite(t, service.Config{}).run()
	s.want(404, replay, "")
	s.post(sample("brakes", 3)...)
	s.want(422, replay, "")
	s.want(400, replay+"?last=some", "")
}

func TestPagesAndReportsShowChangesAndRisk(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{}).run()
	s.post(sample("brakes", 20)...)
	changes := []schema.Change{{ID: "spoken", Requirements: []string{"R-10"}}, {ID: "silent", Text: "<i>Bump</i> the linter"}}
	s.post(event.New("test", "r", schema.ReleaseRequested, schema.Release{Project: "brakes", Release: "1", Changes: changes}))
	s.await(200, "GET /v1/projects/brakes/releases/1")
	const title = "&lt;i&gt;Bump&lt;/i&gt; the linter"
	for path, wants := range map[string][]string{
		"/projects/brakes/releases/1":                 {"Expect to catch", "public suites only", "1 of the 2 changes", "matches spoken"},
		"/projects/brakes/releases/1?tab=changes":     {title, "no test speaks to it", "T-1"},
		"/projects/brakes/releases/1?tab=gaps":        {"change that no kept test speaks to"},
		"/v1/projects/brakes/releases/1?format=html":  {"Expect to catch", title, "no test speaks to it", "speaks to</dt><dd>silent"},
		"/v1/projects/brakes/releases/1?format=table": {"Expect to catch", "Changes that no kept test speaks to: silent"},
	} {
		page := s.want(200, "GET "+path, "")
		for _, want := range wants {
			if !page.has(want) {
				t.Errorf("%s lacks %q", path, want)
			}
		}
	}
}
