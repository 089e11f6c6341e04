package event

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// resultData is the data of a schema.ResultRecorded event, as it is read.
type resultData struct {
	schema.Result
	Run           name            `json:"run"`
	Configuration name            `json:"configuration"`
	Attempt       loose[int]      `json:"attempt"`
	Class         loose[string]   `json:"class"`
	Location      loose[string]   `json:"location"`
	IDs           loose[[]string] `json:"ids"`
	Sheet         loose[string]   `json:"sheet"`
	Note          loose[string]   `json:"note"`
}

func (r *resultData) value() suite.Result {
	return suite.Result{
		Test:          r.Test,
		Status:        r.Status,
		Seconds:       r.Seconds,
		Defects:       r.Defects,
		Release:       r.Release,
		Run:           string(r.Run),
		Configuration: string(r.Configuration),
		Attempt:       r.Attempt.value,
		Class:         r.Class.value,
		Location:      r.Location.value,
		IDs:           r.IDs.value,
		Sheet:         r.Sheet.value,
		Note:          r.Note.value,
	}
}

func readResult(c *Checked, data *resultData) error {
	r := data.value()
	c.Subject = Subject{Project: data.Project, Entity: r.Test, Series: seriesOf(&r), Run: ledger.Fingerprint(r.Run), Release: ledger.Fingerprint(r.Release)}
	if !slices.Contains(suite.Statuses, r.Status) {
		return fmt.Errorf("data.status: %.40q is not passed, failed, blocked or skipped", r.Status)
	}
	return cmp.Or(checkIDs("data.", "test", r.Test), checkSeconds("data.", r.Seconds))
}

// seriesOf parts the results of one name that must not push each other out of the recent ones.
// It is 0 for a result that ran and says no more. It is stored, so it must not change.
func seriesOf(r *suite.Result) int64 {
	if r.Ran() && r.Class == "" && r.Configuration == "" && len(r.IDs) == 0 {
		return 0
	}
	return ledger.Fingerprint(fmt.Sprintf("%t %q %q %q", r.Ran(), r.Class, r.Configuration, r.IDs))
}

// ResultData returns the data that records a result.
func ResultData(project string, r *suite.Result) schema.Result {
	return schema.Result{
		Project:       project,
		Test:          r.Test,
		Status:        r.Status,
		Seconds:       r.Seconds,
		Defects:       r.Defects,
		Release:       r.Release,
		Run:           r.Run,
		Configuration: r.Configuration,
		Attempt:       r.Attempt,
		Class:         r.Class,
		Location:      r.Location,
		IDs:           r.IDs,
		Sheet:         r.Sheet,
		Note:          r.Note,
	}
}

// reportSource is the source of every result from a file, so that it is the same event in whichever way it is sent.
const reportSource = "winnow-results"

// Results returns the events of results from files.
func Results(project string, results []suite.Result) []schema.Event {
	events := make([]schema.Event, len(results))
	for i := range results {
		events[i] = reported(project, &results[i])
	}
	return events
}

// reported returns the event of one result. Its id follows from the result, so a report that is sent again counts
// once. A failure that may recur gets a new id each time, and is known by its run.
func reported(project string, r *suite.Result) schema.Event {
	data := ResultData(project, r)
	identity := data
	identity.Run = cmp.Or(r.KeyRun, r.Run)
	if r.Sheet != "" { // a row is no other for having been timed
		identity.Seconds = 0
	}
	id := fmt.Sprintf("%.16x", sha256.Sum256(append([]byte(r.Key), JSON(identity)...)))
	if r.MayRecur {
		data.Run = cmp.Or(r.Run, r.Key)
	}
	if r.MayRecur || r.Key == "" {
		id = NewID()
	}
	e := New(reportSource, id, schema.ResultRecorded, data)
	if !r.Time.IsZero() {
		e.Time = r.Time.UTC().Format(time.RFC3339Nano)
	}
	return e
}
