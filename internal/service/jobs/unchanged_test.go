package jobs_test

import (
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

func TestOnlyNewsCostADraft(t *testing.T) {
	t.Parallel()
	test := func(id string) suite.Test {
		return suite.Test{ID: id, Title: "check " + id + " twice", Requirements: []string{"R"}}
	}
	importOf := func(r *servicetest.Rig, tests ...suite.Test) {
		r.LogAll(event.Import("test", r.Project, event.NewID(), event.Update{Suite: suite.Suite{Tests: tests}, Replace: true})...)
	}
	edit := func(r *servicetest.Rig, more fields) {
		more["version"] = r.Clock // so that it beats the import
		r.Upsert(more, "B")
	}
	for _, c := range []struct {
		name   string
		log    func(r *servicetest.Rig)
		isNews bool
	}{
		{"a test sent again", func(r *servicetest.Rig) { edit(r, fields{}) }, false},
		{"an edit that is taken back", func(r *servicetest.Rig) { edit(r, fields{"steps": "x"}); edit(r, fields{}) }, false},
		{"a requirement sent again", func(r *servicetest.Rig) { r.Log("requirement.upserted", fields{"id": "R", "title": "doors"}) }, false},
		{"the whole suite imported again", func(r *servicetest.Rig) { importOf(r, test("A"), test("B"), test("C")) }, false},
		{"an import that lacks a test", func(r *servicetest.Rig) { importOf(r, test("A"), test("B")) }, true},
		{"a new estimate", func(r *servicetest.Rig) { edit(r, fields{"seconds": 5}) }, true},
		{"a misspelt field", func(r *servicetest.Rig) { edit(r, fields{"labls": []string{"x"}}) }, true},
		{"a retitled requirement", func(r *servicetest.Rig) { r.Log("requirement.upserted", fields{"id": "R", "title": "lamps"}) }, true},
		{"a test that came and went", func(r *servicetest.Rig) { r.Upsert(nil, "D"); r.Log("test.deleted", fields{"id": "D"}) }, true},
		{"a change", func(r *servicetest.Rig) { r.Log("change.recorded", fields{"id": "1", "text": "check B"}) }, true},
		{"a result", func(r *servicetest.Rig) { r.Log("result.recorded", fields{"test": "B", "status": "failed"}) }, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := servicetest.New(t, service.Config{})
			r.Log("requirement.upserted", fields{"id": "R", "title": "doors"})
			importOf(r, test("A"), test("B"), test("C"))
			r.Start()
			r.Await("")
			r.Stop()
			before, err := r.Config.Store.Draft(t.Context(), r.Project, false)
			testbed.Must(t, err)
			time.Sleep(2 * time.Millisecond) // the unit of Made

			c.log(r)
			r.Start()
			r.Await("")
			after, err := r.Config.Store.Draft(t.Context(), r.Project, false)
			testbed.Must(t, err)
			if isNew := after.Made != before.Made; isNew != c.isNews {
				t.Errorf("the draft was made anew: %t", isNew)
			}
		})
	}
}
