package history

import (
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// Window is how many earlier releases a release knows of.
const Window = forecast.Window

// Record is what later releases know of one that succeeded. It is stored as JSON, so its fields must keep their names.
type Record struct {
	suite.Release
	Claim Claim `json:"claim"`
}

// NewRecord returns the record of a release, which is cut to a size that does not follow the release's.
func NewRecord(release suite.Release, claim Claim) Record {
	const (
		mostChanges = 200
		mostText    = 4000
		mostListed  = 200
		// An edit to so many tests at once says nothing of any one.
		mostEdits = 5000
	)
	release.Changes = suite.ByID(release.Changes)
	release.Changes = slices.Clone(release.Changes[:min(len(release.Changes), mostChanges)])
	for i := range release.Changes {
		c := &release.Changes[i]
		c.Text = strings.ToValidUTF8(c.Text[:min(len(c.Text), mostText)], "")
		c.Paths = c.Paths[:min(len(c.Paths), mostListed)]
		c.Requirements = c.Requirements[:min(len(c.Requirements), mostListed)]
	}
	if len(release.Added)+len(release.Edited) > mostEdits {
		release.Added = nil
		release.Edited = nil
	}
	return Record{Release: release, Claim: claim}
}

// ChangesOf returns the changes that a request gives in place of the recorded ones.
func ChangesOf(request *schema.Release) (changes []suite.ProductChange) {
	for _, c := range request.Changes {
		changes = append(changes, suite.ProductChange(c))
	}
	return changes
}
