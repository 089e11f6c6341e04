package history

import (
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
)

// Window is how many earlier releases a release knows of.
const Window = forecast.Window

// Record is what later releases know of one that succeeded. It is stored as JSON, so its fields must keep their names.
type Record struct {
	// Release has what was new in it and in its earlier candidates.
	suite.Release
	lines.Place
	// Fingerprints stand for all of its changes, of which Release has only some.
	Fingerprints []int64 `json:"fingerprints,omitempty"`
	// Overtaken has the tests for which its layers no longer hold, since the project has edited them.
	Overtaken []string `json:"overtaken,omitempty"`
	// Renames are given for a later candidate, whose results so far may be under former ids.
	Renames []ledger.Rename `json:"renames,omitempty"`
	// Deleted goes with Renames. It has the ids that results name, and that its suite no longer has.
	Deleted []string `json:"deleted,omitempty"`
}

// Abridge cuts a release to a size that does not follow its own.
func Abridge(release suite.Release) suite.Release {
	const (
		mostChanges = 200
		mostText    = 4000
		mostListed  = 200
		// mostDiffs is of all its changes together.
		mostDiffs = 256 << 10
		// An edit to so many tests at once says nothing of any one.
		mostEdits = 5000
	)
	release.Changes = suite.ByID(release.Changes)
	release.Changes = slices.Clone(release.Changes[:min(len(release.Changes), mostChanges)])
	for i := range release.Changes {
		c := &release.Changes[i]
		c.Text = strings.ToValidUTF8(c.Text[:min(len(c.Text), mostText)], "")
		c.Diff = strings.ToValidUTF8(c.Diff[:min(len(c.Diff), mostDiffs/len(release.Changes))], "")
		c.Paths = c.Paths[:min(len(c.Paths), mostListed)]
		c.Requirements = c.Requirements[:min(len(c.Requirements), mostListed)]
	}
	if len(release.Added)+len(release.Edited) > mostEdits {
		release.Added = nil
		release.Edited = nil
	}
	return release
}

// Record returns what later releases will know of this one, once it has an answer that plans so many of its tests.
func (q *Question) Record(planned, total int) Record {
	record := Record{Release: q.Facts.Release, Place: q.Request.Place}
	if record.Lineage.Continues() != "" {
		record.Release = record.After(new(q.renamed.release(q.parent.Release)))
		record.Renames = q.renamed.renames
	}
	if len(record.Renames) > 0 {
		record.Deleted = slices.Sorted(maps.Keys(q.Facts.Deleted))
	}
	laid := suite.Set(q.Request.Without)
	for i := range q.Request.Tests {
		laid[q.Request.Tests[i].ID] = true
	}
	record.Overtaken = slices.DeleteFunc(slices.Clone(q.overtaken), func(id string) bool { return laid[id] })
	record.Release = Abridge(record.Release)
	record.Selected = planned
	record.Total = total

	known := q.knownChanges()
	for i := range q.changes {
		known[fingerprint(&q.changes[i])] = true
	}
	record.Fingerprints = slices.Sorted(maps.Keys(known))
	return record
}
