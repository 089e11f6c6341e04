package schema

// Progress says how far the testing of a release is, over all its candidates.
type Progress struct {
	Project string `json:"project"`
	Release string `json:"release"`
	// Candidates are the earlier ones whose results count, oldest first.
	Candidates []string `json:"candidates,omitempty"`
	// Ready is true once every planned test has passed or is waived, and no other failure stands.
	Ready bool `json:"ready"`
	// Planned counts the selected and the carried tests of the answer that stands. The next six add up to it.
	Planned int `json:"planned"`
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Blocked int `json:"blocked"`
	Skipped int `json:"skipped"`
	NotRun  int `json:"not_run"`
	Waived  int `json:"waived"`
	// Unplanned counts the other tests that have a result in the release.
	Unplanned int `json:"unplanned"`
	// SecondsLeft is the time of the planned tests that have neither passed nor failed, and are not waived.
	SecondsLeft float64         `json:"seconds_left"`
	Shards      []ShardProgress `json:"shards,omitempty"`
	// Tests are the planned ones. Failures are the others that stand, whether or not they matched a test.
	Tests        []TestProgress        `json:"tests"`
	Failures     []TestProgress        `json:"failures"`
	Requirements []RequirementProgress `json:"requirements"`
	Changes      []ChangeProgress      `json:"changes"`
	Defects      []Defect              `json:"defects"`
	// Risk is that of the tests that have passed or failed.
	Risk *Risk `json:"risk,omitempty"`
	// Request, Approval and Withdrawn are those of the answer that stands.
	Request   *Request   `json:"request,omitempty"`
	Approval  *Signature `json:"approval,omitempty"`
	Withdrawn *Signature `json:"withdrawn,omitempty"`
	Warnings  []string   `json:"warnings"`
}

// The values of TestProgress.Status, beside those of a Result.
const (
	NotRun = "not_run"
	Waived = "waived"
)

// TestProgress says how one test stands in a release.
type TestProgress struct {
	// ID is the name that a failure was reported under, if it matched no test.
	ID     string `json:"id"`
	Title  string `json:"title,omitempty"`
	Status string `json:"status"`
	// Release is the candidate that the result is of. It is empty if there is no result, or if that names no release.
	Release string   `json:"release,omitempty"`
	Defects []string `json:"defects,omitempty"`
	Note    string   `json:"note,omitempty"`
	// Shard is the number of the test's shard, or 0.
	Shard int `json:"shard,omitempty"`
	// Waiver is set if Status is Waived. WaivedStatus is then the status that was accepted.
	Waiver       *Signature `json:"waiver,omitempty"`
	WaivedStatus string     `json:"waived_status,omitempty"`
}

// ShardProgress says what one tester has left.
type ShardProgress struct {
	Number      int     `json:"number"`
	Planned     int     `json:"planned"`
	Left        int     `json:"left"`
	SecondsLeft float64 `json:"seconds_left"`
}

// The states of a requirement or a change.
const (
	StateVerified = "verified" // its planned tests have passed
	StateFailed   = "failed"   // a failure of one of its tests stands, even if that is waived
	StateOpen     = "open"     // a planned test is still to be run
	StateUntested = "untested" // no test of it is to be run
)

// RequirementProgress has the state of one requirement.
type RequirementProgress struct {
	ID    string `json:"id"`
	Title string `json:"title,omitempty"`
	State string `json:"state"`
}

// ChangeProgress has the state of one change, by the planned tests that speak to it.
type ChangeProgress = RequirementProgress

// Defect is one that the results of a release name.
type Defect struct {
	ID    string   `json:"id"`
	Tests []string `json:"tests"`
	// Open is true while the failure of one of its tests stands.
	Open bool `json:"open"`
}
