package service

import (
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

func TestOnlyNewsCostADraft(t *testing.T) {
	test := func(id string) suite.Test {
		return suite.Test{ID: id, Title: "check " + id + " twice", Requirements: []string{"R"}}
	}
	importOf := func(r *rig, tests ...suite.Test) {
		r.logAll(event.Import("test", r.project, event.NewID(), event.Update{Suite: suite.Suite{Tests: tests}, Replace: true})...)
	}
	edit := func(r *rig, more fields) {
		more["version"] = r.clock // so that it beats the import
		r.upsert(more, "B")
	}
	for _, c := range []struct {
		name   string
		log    func(r *rig)
		isNews bool
	}{
		{"a test sent again", func(r *rig) { edit(r, fields{}) }, false},
		{"an edit that is taken back", func(r *rig) { edit(r, fields{"steps": "x"}); edit(r, fields{}) }, false},
		{"a requirement sent again", func(r *rig) { r.log("requirement.upserted", fields{"id": "R", "title": "doors"}) }, false},
		{"the whole suite imported again", func(r *rig) { importOf(r, test("A"), test("B"), test("C")) }, false},
		{"an import that lacks a test", func(r *rig) { importOf(r, test("A"), test("B")) }, true},
		{"a new estimate", func(r *rig) { edit(r, fields{"seconds": 5}) }, true},
		{"a misspelt field", func(r *rig) { edit(r, fields{"labls": []string{"x"}}) }, true},
		{"a retitled requirement", func(r *rig) { r.log("requirement.upserted", fields{"id": "R", "title": "lamps"}) }, true},
		{"a test that came and went", func(r *rig) { r.upsert(nil, "D"); r.log("test.deleted", fields{"id": "D"}) }, true},
		{"a change", func(r *rig) { r.log("change.recorded", fields{"id": "1", "text": "check B"}) }, true},
		{"a result", func(r *rig) { r.log("result.recorded", fields{"test": "B", "status": "failed"}) }, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, Config{})
			r.log("requirement.upserted", fields{"id": "R", "title": "doors"})
			importOf(r, test("A"), test("B"), test("C"))
			r.start()
			r.await("")
			r.stop()
			before, err := r.store.Draft(t.Context(), r.project, false)
			must(t, err)
			time.Sleep(2 * time.Millisecond) // the unit of Made

			c.log(r)
			r.start()
			r.await("")
			after, err := r.store.Draft(t.Context(), r.project, false)
			must(t, err)
			if isNew := after.Made != before.Made; isNew != c.isNews {
				t.Errorf("the draft was made anew: %t", isNew)
			}
		})
	}
}
