package suite

import "time"

// The statuses of a Result.
const (
	Passed  = "passed"
	Failed  = "failed"
	Blocked = "blocked"
	Skipped = "skipped"
)

// Statuses lists them.
var Statuses = []string{Passed, Failed, Blocked, Skipped}

// MostAhead is how far a clock in another time zone can be ahead. A result that is dated later than that has a wrong date.
const MostAhead = 24 * time.Hour

// Result is what a report says of a test, or of one of its examples.
type Result struct {
	// Test is an id, or a runner's name for a test.
	Test    string   `json:"test"`
	Status  string   `json:"status"`
	Seconds float64  `json:"seconds,omitempty"`
	Defects []string `json:"defects,omitempty"`
	Release string   `json:"release,omitempty"`

	// Run is shared by the results of one run. Without it a result is a run of its own.
	Run string `json:"run,omitempty"`
	// Configuration is what the test ran on, such as a browser.
	Configuration string `json:"configuration,omitempty"`
	// Attempt is above 1 for a rerun, which takes the place of the earlier attempts in its run.
	Attempt int `json:"attempt,omitempty"`

	// Class, Location and IDs help to find the test. IDs are from tags and properties.
	Class    string   `json:"class,omitempty"`
	Location string   `json:"location,omitempty"`
	IDs      []string `json:"ids,omitempty"`

	// Sheet and Note are as in schema.Result.
	Sheet string `json:"sheet,omitempty"`
	Note  string `json:"note,omitempty" memo:"-"`
	// IsOutdated is true of a result of no release, from before the last release, that newer results have followed.
	IsOutdated bool `json:"-"`
	// Time is when it ran, if a file says so.
	Time time.Time `json:"time,omitzero" memo:"-"`
	// Key is equal each time that a result is read from the same report.
	Key string `json:"-" memo:"-"`
	// KeyRun, unless empty, stands in place of Run where the result is known again. It is the run that its report makes alone.
	KeyRun string `json:"-" memo:"-"`
	// MayRecur is true of a failure that may have happened again if it is read again.
	MayRecur bool `json:"-" memo:"-"`
}

// Ran reports whether the result says anything of the product, which a blocked or skipped test does not.
func (r *Result) Ran() bool { return r.Status == Passed || r.Status == Failed }

// IsFlaky reports whether the test passed, but only on a rerun.
func (r *Result) IsFlaky() bool { return r.Status == Passed && r.Attempt > 1 }

// Worse returns the status that stands when one run has both: a failure, or else a pass.
func Worse(a, b string) string {
	for _, status := range []string{Failed, Passed, Blocked} {
		if a == status || b == status {
			return status
		}
	}
	return Skipped
}
