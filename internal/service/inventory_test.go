package service

import (
	"fmt"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/suite"
)

func (r *rig) logImport(source string, changes event.Update) {
	r.logAll(event.Import(source, r.project, event.NewID(), changes)...)
}

func defining(ids ...string) (changes event.Update) {
	for _, id := range ids {
		changes.Requirements = append(changes.Requirements, suite.Requirement{ID: id})
	}
	return changes
}

func TestAnInventoryKnowsWhichRequirementsAreFromFiles(t *testing.T) {
	r := newRig(t, Config{ProjectBytes: 1})
	r.upsert(fields{"steps": "Open"}, "A")
	r.log("test.upserted", fields{"id": "A", "keep": []string{"steps", "requirements"}})
	r.log("requirement.upserted", fields{"id": "first from an event"})
	r.logImport(inventory.SendSource, defining("sent", "first from an event"))
	r.logImport(inventory.PagesSource, defining("uploaded"))
	r.logImport("doors", defining("of another import"))

	v, err := r.Inventory(t.Context(), r.project)
	must(t, err)
	var fromFiles []string
	for _, requirement := range v.Requirements {
		if requirement.FromFiles {
			fromFiles = append(fromFiles, requirement.ID)
		}
	}
	if len(v.Requirements) != 4 || !slices.Equal(fromFiles, []string{"sent", "uploaded"}) || fmt.Sprint(v.Tests) != "[{A [R] true}]" {
		t.Errorf("got %+v", v)
	}
}

func TestWhatASourceHasSent(t *testing.T) {
	r := newRig(t, Config{})
	r.logImport("another", event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "foreign"}}}})
	r.logImport("kiwi:3", event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "own"}, {ID: "edited by another"}, {ID: "given up"}}}})
	first := r.clock
	r.logImport("kiwi:3", event.Update{Deleted: []string{"given up"}})
	r.upsert(nil, "edited by another", "given up")

	sent, err := r.SentBy(t.Context(), r.project, "kiwi:3")
	must(t, err)
	if !slices.Equal(sent.Tests, []string{"edited by another", "own"}) || sent.Since.UnixMilli() != first {
		t.Errorf("got %+v", sent)
	}
}
