// Package schema has the Go types of Winnow's events and answers, and their JSON
// Schemas, OpenAPI and AsyncAPI documents. docs/events.md says what they mean.
package schema

import (
	"encoding/json"
	"errors"
	"strings"
)

// The types of the events that Winnow takes.
const (
	TestUpserted        = "winnow.test.upserted"        // Test
	TestDeleted         = "winnow.test.deleted"         // Deletion
	RequirementUpserted = "winnow.requirement.upserted" // Requirement
	RequirementDeleted  = "winnow.requirement.deleted"  // Deletion
	ResultRecorded      = "winnow.result.recorded"      // Result
	ChangeRecorded      = "winnow.change.recorded"      // RecordedChange
	ImportStarted       = "winnow.import.started"       // Import
	ImportFinished      = "winnow.import.finished"      // Import
	ProjectConfigured   = "winnow.project.configured"   // Configuration
	ProjectDeleted      = "winnow.project.deleted"      // only "project"
	ReleaseRequested    = "winnow.release.requested"    // Release
	ReleaseCancelled    = "winnow.release.cancelled"    // Cancellation
	ReleaseApproved     = "winnow.release.approved"     // Approval
	ReleaseWithdrawn    = "winnow.release.withdrawn"    // Withdrawal
	TestWaived          = "winnow.test.waived"          // Waiver
	FindingDismissed    = "winnow.finding.dismissed"    // Dismissal
)

// The types of the events that Winnow publishes.
const (
	SuiteRecommended = "winnow.suite.recommended" // Recommendation
	SuiteFailed      = "winnow.suite.failed"      // Failure
	DraftUpdated     = "winnow.draft.updated"     // DraftSummary
	DeadLettered     = "winnow.event.rejected"    // DeadLetter
)

// Event is a CloudEvents 1.0 envelope in JSON.
type Event struct {
	SpecVersion string `json:"specversion"`
	// ID names a change, never its content: an event whose project, Source and ID
	// were accepted before is ignored.
	ID     string `json:"id"`
	Source string `json:"source"`
	Type   string `json:"type"`
	// Time is in RFC 3339. Without it the Kafka record's timestamp counts.
	Time string          `json:"time,omitempty"`
	Data json.RawMessage `json:"data"`
}

// Test replaces a test, but for the fields in Keep.
type Test struct {
	// Project is left out in the Tests of a Release.
	Project      string   `json:"project,omitempty"`
	ID           string   `json:"id"`
	Version      int64    `json:"version,omitempty"`
	Import       string   `json:"import,omitempty"`
	Title        string   `json:"title,omitempty"`
	Steps        Steps    `json:"steps,omitempty"`
	Requirements []string `json:"requirements,omitempty"`
	Seconds      float64  `json:"seconds,omitempty"`
	Priority     string   `json:"priority,omitempty"`
	Labels       []string `json:"labels,omitempty"`
	// Overwrite makes the change beat all that were logged before it, whatever their version and time.
	Overwrite bool `json:"overwrite,omitempty"`
	// Section is the test's folder, feature or suite.
	Section string `json:"section,omitempty"`
	// Location is where a runner finds it, such as "features/door.feature:12".
	Location string `json:"location,omitempty"`
	// Rule is the Gherkin rule that it is in, or its Robot Framework suites if a folder has a name of its own.
	// Examples are the rows of an outline that it stands for: "2.1:46" is the first of the second block, on line 46.
	Rule     string   `json:"rule,omitempty"`
	Examples []string `json:"examples,omitempty"`
	// DependsOn has the ids of the tests that must run before it.
	DependsOn []string `json:"depends_on,omitempty"`
	// Keep names the fields to leave as they are, such as "requirements". Any other field that is left out is cleared.
	Keep []string `json:"keep,omitempty"`
}

// Steps is text. In JSON it may also be a list of {"action", "expected"}, which
// reads as a line for each.
type Steps string

// UnmarshalJSON implements json.Unmarshaler.
func (s *Steps) UnmarshalJSON(data []byte) error {
	if text, ok := plainText(data); ok {
		*s = Steps(text)
		return nil
	}
	if json.Unmarshal(data, (*string)(s)) == nil {
		return nil
	}
	var list []struct{ Action, Expected string }
	if json.Unmarshal(data, &list) != nil {
		return errors.New("steps: must be text, or a list of {action, expected}")
	}
	var lines []string
	for _, step := range list {
		for _, line := range []string{step.Action, step.Expected} {
			if line != "" {
				lines = append(lines, line)
			}
		}
	}
	*s = Steps(strings.Join(lines, "\n"))
	return nil
}

// Requirement replaces a requirement, but for the fields in Keep.
type Requirement struct {
	Project  string `json:"project"`
	ID       string `json:"id"`
	Version  int64  `json:"version,omitempty"`
	Import   string `json:"import,omitempty"`
	Title    string `json:"title,omitempty"`
	Text     string `json:"text,omitempty"`
	MinTests int    `json:"min_tests,omitempty"`
	// Overwrite is as in Test.
	Overwrite bool `json:"overwrite,omitempty"`
	// Priority is on any scale, such as "High" or "ASIL D".
	Priority string `json:"priority,omitempty"`
	// Keep is as in Test.
	Keep []string `json:"keep,omitempty"`
}

// Deletion removes a test or a requirement.
type Deletion struct {
	Project string `json:"project"`
	ID      string `json:"id"`
	Version int64  `json:"version,omitempty"`
	Import  string `json:"import,omitempty"`
	// Overwrite is as in Test.
	Overwrite bool `json:"overwrite,omitempty"`
	// Keep may be ["links"] for a requirement. It then goes on to exist whenever a test names it.
	Keep []string `json:"keep,omitempty"`
}

// Result records how a test, or one of its examples, did in a run.
type Result struct {
	Project string `json:"project"`
	// Test is an id, or a runner's name for a test.
	Test string `json:"test"`
	// Status is passed, failed, blocked or skipped.
	Status  string   `json:"status"`
	Seconds float64  `json:"seconds,omitempty"`
	Defects []string `json:"defects,omitempty"`
	Release string   `json:"release,omitempty"`
	// Run is shared by the results of one run, in which any failure stands. Without it a result is a run of its own.
	Run string `json:"run,omitempty"`
	// Configuration is what the test ran on. Only a pass on the same one clears a failure.
	Configuration string `json:"configuration,omitempty"`
	// Attempt is above 1 for a rerun, which takes the place of the earlier attempts in its run.
	Attempt int `json:"attempt,omitempty"`
	// Class, Location and IDs help to find the test: the runner's class or feature, its file and line, and ids from its tags.
	Class    string   `json:"class,omitempty"`
	Location string   `json:"location,omitempty"`
	IDs      []string `json:"ids,omitempty"`
	// Sheet makes the result a row of the sheet with that name. It takes the place of the test's earlier row there, on the same Configuration.
	Sheet string `json:"sheet,omitempty"`
	// Note is what the tester wrote.
	Note string `json:"note,omitempty"`
}

// Change is something that was done to the product: a commit, a ticket, a line of a changelog.
type Change struct {
	// ID may be left out in a request.
	ID string `json:"id,omitempty"`
	// Text starts with a line that sums the change up.
	Text string `json:"text,omitempty"`
	// Paths are the files that it touched, and Requirements the ids of those that it concerns.
	Paths        []string `json:"paths,omitempty"`
	Requirements []string `json:"requirements,omitempty"`
	// Diff is a unified diff of the change. It is stored as it is given, and no answer quotes it.
	Diff string `json:"diff,omitempty"`
}

// RecordedChange records a change. A later one with its Release and ID replaces it.
type RecordedChange struct {
	Project string `json:"project"`
	// Release is the one that it belongs to. Without it, that is the next new name to succeed.
	Release string `json:"release,omitempty"`
	// These are as in Change.
	ID           string   `json:"id"`
	Text         string   `json:"text,omitempty"`
	Paths        []string `json:"paths,omitempty"`
	Requirements []string `json:"requirements,omitempty"`
	Diff         string   `json:"diff,omitempty"`
}

// Import opens or closes a set of upserts that only make sense together.
type Import struct {
	Project string `json:"project"`
	Import  string `json:"import"`
	// Count is the number of upserts that carry the import's name. Finishing needs it.
	Count *int `json:"count,omitempty"`
	// Replace, on finishing, deletes the tests that the import lacks.
	Replace bool `json:"replace,omitempty"`
	// Failed, on finishing, says that no more will come. The import then deletes nothing, and answers warn of it.
	Failed bool `json:"failed,omitempty"`
}

// Configuration replaces a project's defaults for its releases and its draft, but for the fields in Keep.
type Configuration struct {
	Project string `json:"project"`
	Version int64  `json:"version,omitempty"`
	Settings
	// Maintain names the embedders whose models follow the project's edits, whatever its draft uses.
	// Nil leaves that to the operator, and an empty list is none.
	Maintain []string `json:"maintain,omitzero"`
	// Overwrite and Keep are as in Test.
	Overwrite bool     `json:"overwrite,omitempty"`
	Keep      []string `json:"keep,omitempty"`
}

// Release asks for a recommendation.
type Release struct {
	Project string `json:"project"`
	Release string `json:"release"`
	Settings
	// From names a release to build on, on a line of its own, as a hotfix does. It has that release's suite and past.
	From string `json:"from,omitempty"`
	// Continues names the release of which this is the next candidate. The results so far count.
	Continues string `json:"continues,omitempty"`
	// Tests are laid over the suite, and Without has ids to leave out of it. That holds for this release
	// and for those that build on it, and not for the project. A test that this makes new or edits is kept.
	Tests   []Test   `json:"tests,omitempty"`
	Without []string `json:"without,omitempty"`
	// Touched has the ids of further tests that the release adds or edits. They are kept too.
	Touched []string `json:"touched,omitempty"`
	// Changes, unless nil, stand in place of those that were recorded for the release.
	Changes []Change `json:"changes,omitzero"`
	// By says who asks. TokenName is the service's to set: one that a sender gives has no effect.
	By        string `json:"by,omitempty"`
	TokenName string `json:"token_name,omitempty"`
}

// Approval makes one answer of a release the one that its address gives.
type Approval struct {
	Project string `json:"project"`
	Release string `json:"release"`
	// By and TokenName are as in Release.
	By        string `json:"by"`
	TokenName string `json:"token_name,omitempty"`
	// Request is the id of the request's event. The default is the last before this one that gets a recommendation.
	Request string `json:"request,omitempty"`
	Note    string `json:"note,omitempty"`
}

// Withdrawal undoes the requests for a release that were logged before it. Their answers stay readable.
type Withdrawal struct {
	Project string `json:"project"`
	Release string `json:"release"`
	// By and TokenName are as in Release.
	By        string `json:"by,omitempty"`
	TokenName string `json:"token_name,omitempty"`
	Note      string `json:"note,omitempty"`
}

// Waiver accepts a known failure, or a test that cannot be run, in a release and its later candidates.
type Waiver struct {
	Project string `json:"project"`
	Release string `json:"release"`
	// Test is an id, or the name of a failure that matched no test.
	Test string `json:"test"`
	// By and TokenName are as in Release.
	By        string `json:"by"`
	TokenName string `json:"token_name,omitempty"`
	Note      string `json:"note"`
}

// Cancellation fails the requests for a release that were logged before it, and have no answer yet.
type Cancellation struct {
	Project string `json:"project"`
	Release string `json:"release"`
	// Request is the id of one request's event. Without it all are cancelled.
	Request string `json:"request,omitempty"`
}

// DeadLetter is a Kafka record that could not be taken, and why.
type DeadLetter struct {
	ID int64 `json:"id,omitempty"`
	// Project is empty if the record named none that could be read.
	Project   string            `json:"project,omitempty"`
	Cause     string            `json:"cause"`
	Topic     string            `json:"topic"`
	Partition int               `json:"partition"`
	Offset    int64             `json:"offset"`
	Time      string            `json:"time"`
	Headers   map[string]string `json:"headers,omitempty"`
	// Key and Value are the record's bytes, in base64.
	Key   []byte `json:"key"`
	Value []byte `json:"value"`
	// Truncated says that the record did not fit in this message. The store has all of it.
	Truncated bool `json:"truncated,omitempty"`
}
