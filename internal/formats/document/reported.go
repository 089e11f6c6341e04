package document

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// HasResults reports whether the document has any result, sorted into a run or not.
func (doc *Document) HasResults() bool { return len(doc.Reported)+len(doc.Suite.Results) > 0 }

// Reported is a result as one file has it.
type Reported struct {
	suite.Result
	// Venue is a host, a sheet or a TestNG test, any of which may or may not stand for a configuration.
	Venue string
	// AttemptOf is shared by the attempts at one test, in a format that says which those are.
	AttemptOf string
	// Variant differs between rows of a table that try a test with other data or steps.
	Variant uint64
	Place   string
	From    *Document
}

// AddReported makes a result fit for an event, and counts it towards the limit on expansion.
func (doc *Document) AddReported(place string, r Reported) {
	r.Test = ReportedName(r.Test)
	r.Class = ReportedName(r.Class)
	r.Configuration = ReportedName(r.Configuration)
	r.Place = place
	r.From = doc
	if r.Test == "" {
		if r.Status == suite.Failed {
			doc.Alarm(place, "a failure with no name")
		}
		doc.Warn("results with no name were not read", place)
		return
	}
	if r.Time.Year() <= 1970 { // a clock that was never set
		r.Time = time.Time{}
	}
	if !(r.Seconds >= 0 && r.Seconds <= suite.MaxSeconds) {
		r.Seconds = 0
	}
	doc.Options.Expansion.Add(len(r.Test) + len(r.Class) + len(r.Configuration) + len(r.Location) + len(r.Venue) + SizeOfList(r.IDs))
	doc.Reported = append(doc.Reported, r)
}

// ReportedName cuts a name that is too long in the middle, since runners number examples at its end.
func ReportedName(name string) string {
	const end = 200
	if len(name) > 8*suite.MaxID { // it may be given for each of many results
		name = strings.ToValidUTF8(name[:4*suite.MaxID]+name[len(name)-4*end:], "")
	}
	name = plain.OneLine(plain.ColourCode.ReplaceAllString(name, ""))
	if len(name) <= suite.MaxID {
		return name
	}
	return strings.ToValidUTF8(name[:suite.MaxID-2*end]+"…"+name[len(name)-end:], "")
}

// Alarm notes that a report's own totals or outcome say that something failed.
func (doc *Document) Alarm(place, what string) {
	if doc.alarm == "" {
		doc.alarm = fmt.Sprintf("%s has %.80s", place, what)
	}
}

// CheckAlarm refuses a report that tells of a failure, and in which none was found. It would else read as a clean run.
func (doc *Document) CheckAlarm() error {
	hasFailed := func(r Reported) bool { return r.Status == suite.Failed || r.Attempt > 1 }
	if doc.alarm == "" || slices.ContainsFunc(doc.Reported, hasFailed) {
		return nil
	}
	return fmt.Errorf("the report says that something failed (%s), but none of its tests did; "+
		"the run may have crashed or failed outside its tests, so see its log and run it again", doc.alarm)
}

// HasWrongDate is true of a result that is dated further ahead than any time zone explains.
func (r *Reported) HasWrongDate() bool { return time.Until(r.Time) > suite.MostAhead }

// Example is equal for the results of a run that nothing tells apart.
func (r *Reported) Example() string {
	return fmt.Sprintf("%q %q %q %q %q", r.Test, r.Class, r.Configuration, r.Location, r.IDs)
}
