package history

import (
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/history/ledger"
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

// Asked returns the changes that a request gives in place of the recorded ones, if it does.
func Asked(request *schema.Release) (changes []suite.ProductChange, given bool) {
	for _, c := range request.Changes {
		changes = append(changes, suite.ProductChange(c))
	}
	return changes, request.Changes != nil
}

// Facts returns what the pipeline needs of a project and its past. earlier has the latest first.
func Facts(project *ledger.Project, own Record, earlier []Record) engine.Facts {
	facts := engine.Facts{Requirements: project.Requirements, Release: own.Release}
	for _, r := range slices.Backward(earlier) {
		facts.Earlier = append(facts.Earlier, r.Release)
	}
	calendar := newCalendar(append([]Record{own}, earlier...))
	facts.Results = slices.Clone(project.Results)
	for i := range facts.Results {
		if facts.Results[i].Release == "" {
			facts.Results[i].Release = calendar.releaseOf(project.ResultHeaders[i])
		}
	}
	return facts
}

// calendar has when releases first succeeded, latest first.
type calendar []opening

type opening struct {
	name string
	at   ledger.Position
}

func newCalendar(records []Record) calendar {
	c := make(calendar, len(records))
	for i, r := range records {
		c[i] = opening{r.Name, r.Claim.Until.Position}
	}
	slices.SortStableFunc(c, func(a, b opening) int { return ledger.Order(b.at, a.at) })
	return c
}

// releaseOf returns that of a result which names none: the last that was first answered before it. It may be empty.
func (c calendar) releaseOf(result *ledger.Header) string {
	for _, o := range c {
		if ledger.StrictlyBefore(o.at, result.Position) {
			return o.name
		}
	}
	return ""
}

// NamedTests returns the ids that pins and results name, of which Facts must know whether they were deleted.
func NamedTests(pins []string, results []suite.Result) []string {
	named := suite.Set(pins)
	for i := range results {
		named[results[i].Test] = true
	}
	return slices.Collect(maps.Keys(named))
}
