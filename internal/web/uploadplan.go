package web

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

// uploadPlan is what a file does to a project's tests.
type uploadPlan struct {
	Added   testList `json:"added"`
	Changed testList `json:"changed"`
	Deleted testList `json:"deleted"`
	// Left are the project's tests that the file lacks, where it does not replace them.
	Left testList `json:"left"`
	Same int      `json:"same"`
	// Requirements are those that a replacement deletes.
	Requirements []string `json:"requirements_deleted,omitempty"`
	// Unrelated is true if the file and the project both have tests, and next to none in common.
	Unrelated bool `json:"unrelated"`
}

// testList counts tests, and names the first of them.
type testList struct {
	Count int         `json:"count"`
	First []namedTest `json:"first"`
}

type namedTest struct {
	ID    string `json:"id"`
	Title string `json:"title"`
	// Fields are those that change.
	Fields []string `json:"fields,omitempty"`
}

func (l *testList) add(t *suite.Test, fields ...string) {
	const most = 200
	l.Count++
	if len(l.First) < most {
		l.First = append(l.First, namedTest{ID: t.ID, Title: fmt.Sprintf("%.200s", t.Title), Fields: fields})
	}
}

// planUpload also returns a digest of all that the upload would add, overwrite or delete.
func planUpload(current []suite.Test, changes *event.Update) (p uploadPlan, checked string) {
	const inCommon = 10 // one test in so many
	file := changes.Tests
	existing := suite.Index(current)
	affected := map[string]*suite.Test{}
	related := 0
	for i := range file {
		old := existing[file[i].ID]
		delete(existing, file[i].ID)
		if old == nil {
			p.Added.add(&file[i])
			affected[file[i].ID] = nil
			continue
		}
		t := changes.Upserted(&file[i], old)
		if old.Title == t.Title || old.Steps == t.Steps && t.Steps != "" {
			related++
		}
		if fields := t.ChangedFields(old); len(fields) > 0 {
			p.Changed.add(&t, fields...)
			affected[t.ID] = old
		} else {
			p.Same++
		}
	}
	retired := suite.Set(changes.Deleted)
	for i := range current {
		switch t := &current[i]; {
		case existing[t.ID] == nil:
		case retired[t.ID] || changes.Replace:
			p.Deleted.add(t)
			affected[t.ID] = t
		case len(file) > 0:
			p.Left.add(t)
		}
	}
	p.Requirements = changes.Undefined
	p.Unrelated = related*inCommon < min(len(current), len(file))
	return p, fmt.Sprintf("%.16x", sha256.Sum256(event.JSON([]any{affected, p.Requirements})))
}

// unmetDependencies names those that the project would have after an upload.
func unmetDependencies(current []suite.Test, changes *event.Update) (unmet []string) {
	after := map[string]*suite.Test{}
	if !changes.Replace {
		after = suite.Index(current)
	}
	for i := range changes.Tests {
		t := &changes.Tests[i]
		if old := after[t.ID]; old != nil {
			t = new(changes.Upserted(t, old))
		}
		after[t.ID] = t
	}
	for _, id := range changes.Deleted {
		delete(after, id)
	}
	for _, t := range after {
		for _, id := range t.DependsOn {
			if after[id] == nil {
				unmet = append(unmet, id+" (for "+t.ID+")")
			}
		}
	}
	slices.Sort(unmet)
	return unmet
}

// Summary is the plan in a few words.
func (p uploadPlan) Summary() string {
	parts := []string{
		suite.Count(p.Added.Count, "test") + " added",
		fmt.Sprint(p.Changed.Count, " changed"),
		fmt.Sprint(p.Deleted.Count, " deleted"),
		fmt.Sprint(p.Same, " the same"),
	}
	if len(p.Requirements) > 0 {
		parts = append(parts, suite.Count(len(p.Requirements), "requirement")+" deleted")
	}
	if p.Left.Count > 0 {
		parts = append(parts, fmt.Sprint(p.Left.Count, " not in the file but still in the project"))
	}
	return strings.Join(parts, ", ")
}
