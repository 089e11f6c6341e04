package queries_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/inventory"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

func logImport(r *servicetest.Rig, source string, changes event.Update) {
	r.LogAll(event.Import(source, r.Project, event.NewID(), changes)...)
}

func defining(ids ...string) (changes event.Update) {
	for _, id := range ids {
		changes.Requirements = append(changes.Requirements, suite.Requirement{ID: id})
	}
	return changes
}

func TestAnInventoryKnowsWhichRequirementsAreFromFiles(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{ProjectBytes: 1})
	r.Upsert(fields{"steps": "Open"}, "A")
	r.Log("test.upserted", fields{"id": "A", "keep": []string{"steps", "requirements"}})
	r.Log("requirement.upserted", fields{"id": "first from an event"})
	logImport(r, inventory.SendSource, defining("sent", "first from an event"))
	logImport(r, inventory.PagesSource, defining("uploaded"))
	logImport(r, "doors", defining("of another import"))

	v, err := r.Current.Inventory(t.Context(), r.Project)
	testbed.Must(t, err)
	var fromFiles []string
	for _, requirement := range v.Requirements {
		if requirement.FromFiles {
			fromFiles = append(fromFiles, requirement.ID)
		}
	}
	if len(v.Requirements) != 4 || !slices.Equal(fromFiles, []string{"sent", "uploaded"}) || !strings.HasPrefix(fmt.Sprint(v.Tests), "[{A [R] ") || v.Tests[0].Steps == "" {
		t.Errorf("got %+v", v)
	}
}

func TestWhatASourceHasSent(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	logImport(r, "another", event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "foreign"}}}})
	logImport(r, "kiwi:3", event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "own"}, {ID: "edited by another"}, {ID: "given up"}}}})
	first := r.Clock
	logImport(r, "kiwi:3", event.Update{Deleted: []string{"given up"}})
	r.Upsert(nil, "edited by another", "given up")

	sent, err := r.Current.SentBy(t.Context(), r.Project, "kiwi:3")
	testbed.Must(t, err)
	if !slices.Equal(sent.Tests, []string{"edited by another", "own"}) || sent.Since.UnixMilli() != first {
		t.Errorf("got %+v", sent)
	}
}
