// Package inventory weighs an import against what a project has, before anything of it is sent. It
// completes what only the project can tell, and refuses what is more likely a mistake than an edit.
// `winnow send`, `winnow sync` and an upload all use it.
package inventory

import (
	"slices"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// The sources of the imports that come from files.
const (
	SendSource  = "winnow-send"
	PagesSource = "winnow-pages"
)

// Inventory is an outline of what a project has. Both lists are in order of id.
type Inventory struct {
	Tests        []Test        `json:"tests"`
	Requirements []Requirement `json:"requirements"`
}

// Test is a live test.
type Test struct {
	ID           string   `json:"id"`
	Requirements []string `json:"requirements,omitempty"`
	// Steps is a digest of them, or empty if it has none.
	Steps string `json:"steps_digest,omitempty"`
}

// Requirement is one that an event has upserted or deleted.
type Requirement struct {
	ID      string `json:"id"`
	Deleted bool   `json:"deleted,omitempty"`
	// EventTime is the time of the event which decides it, in microseconds since 1970.
	EventTime int64 `json:"event_time"`
	// FromFiles is true if nothing but `winnow send` and uploads has ever upserted it.
	FromFiles bool `json:"from_files,omitempty"`
}

// IsNeeded reports whether some changes must be weighed against an inventory. An edit to a single test
// can lose nothing else, and is spared the cost, which follows the size of the project.
func IsNeeded(c *event.Update) bool {
	return c.Replace || len(c.Deleted)+len(c.Links)+len(c.Stepless) > 0 || len(c.Tests) > 1
}

// OutlineOf returns what an inventory has of a test.
func OutlineOf(t *suite.Test) Test {
	outline := Test{ID: t.ID, Requirements: t.Requirements}
	if t.Steps != "" {
		outline.Steps = strconv.FormatUint(xxhash.Sum64String(t.Steps), 16)
	}
	return outline
}

func (v *Inventory) index() map[string]Test {
	index := make(map[string]Test, len(v.Tests))
	for _, t := range v.Tests {
		index[t.ID] = t
	}
	return index
}

// after returns the project's tests as some changes would leave them, by id.
func (v *Inventory) after(c *event.Update) map[string]Test {
	before := v.index()
	after := before
	if c.Replace {
		after = make(map[string]Test, len(c.Tests))
	}
	for i := range c.Tests {
		t := OutlineOf(&c.Tests[i])
		kept := c.KeptOf(&c.Tests[i])
		if slices.Contains(kept, "requirements") {
			t.Requirements = before[t.ID].Requirements
		}
		if slices.Contains(kept, "steps") {
			t.Steps = before[t.ID].Steps
		}
		after[t.ID] = t
	}
	for _, id := range c.Deleted {
		delete(after, id)
	}
	return after
}

// Complete adds to the changes of some files what follows from the project, and returns warnings.
func (v *Inventory) Complete(c *event.Update) (warnings []string) {
	if unknown := v.addLinks(c); len(unknown) > 0 {
		warnings = append(warnings, "a traceability sheet links tests that neither the files nor the project have: "+suite.Join(unknown))
	}
	if c.Replace {
		c.Undefined = v.leftOver(c)
	}
	if len(c.Tests) > 0 && !v.hasLinksAfter(c) {
		warnings = append(warnings, suite.Unlinked)
	}
	return warnings
}

// hasLinksAfter reports whether any test would be linked to a requirement after some changes.
func (v *Inventory) hasLinksAfter(c *event.Update) bool {
	for _, t := range v.after(c) {
		if len(t.Requirements) > 0 {
			return true
		}
	}
	return false
}

// addLinks turns links into upserts that add them to the project's tests, and keep all else.
func (v *Inventory) addLinks(c *event.Update) (unknown []string) {
	if len(c.Links) == 0 {
		return nil
	}
	isLinks := func(field string) bool { return field == "requirements" }
	allElse := slices.DeleteFunc(slices.Clone(ledger.FieldNames[schema.TestUpserted]), isLinks)
	existing := v.index()
	places := map[string]int{}
	for _, link := range c.Links {
		id, requirement := link[0], link[1]
		old, exists := existing[id]
		if !exists || c.Replace {
			unknown = append(unknown, id)
			continue
		}
		if _, added := places[id]; !added {
			places[id] = len(c.Tests)
			c.Tests = append(c.Tests, suite.Test{ID: id, Requirements: slices.Clone(old.Requirements)})
			c.Keep[ledger.Key{Kind: ledger.Test, ID: id}] = allElse
		}
		if t := &c.Tests[places[id]]; !slices.Contains(t.Requirements, requirement) {
			t.Requirements = append(t.Requirements, requirement)
		}
	}
	c.Links = nil
	return slices.Compact(slices.Sorted(slices.Values(unknown)))
}

// leftOver returns the requirements that earlier files brought, that a replacement lacks, and that none of its tests names.
func (v *Inventory) leftOver(c *event.Update) (ids []string) {
	stays := map[string]bool{}
	for _, r := range c.AllRequirements() {
		stays[r.ID] = true
	}
	for _, r := range v.Requirements {
		if r.FromFiles && !r.Deleted && !stays[r.ID] {
			ids = append(ids, r.ID)
		}
	}
	return ids
}
