package schema

// Review lists what could go from a suite for good, and what the suite lacks.
type Review struct {
	Project string `json:"project,omitempty"`
	// Total counts the tests of the suite, and TotalSeconds is how long they take, if any has a duration.
	Total        int     `json:"total"`
	TotalSeconds float64 `json:"total_seconds,omitempty"`
	// Removable counts the tests that the findings offer for deletion, and Seconds is what each full run would then save.
	Removable int     `json:"removable"`
	Seconds   float64 `json:"seconds"`
	// Findings are in the order of FindingKinds, and within a kind those that save most come first.
	Findings []Finding `json:"findings"`
	// Dismissed has the findings that someone has dismissed. They count in no sum.
	Dismissed []Finding `json:"dismissed,omitempty"`
	// Folders has those with findings, first those that save most.
	Folders  []Folder `json:"folders"`
	Warnings []string `json:"warnings,omitempty"`
}

// The values of Finding.Kind.
const (
	FindingDuplicate = "duplicate" // tests that do the same
	FindingContained = "contained" // a test whose steps are how another starts
	FindingVariants  = "variants"  // tests that differ only in values, and could be one with a table
	FindingStub      = "stub"      // a test whose steps are yet to be written
	FindingUnlinked  = "unlinked"  // a test with no requirement
	FindingUntested  = "untested"  // a requirement with no test
	FindingFlaky     = "flaky"     // a test that keeps failing and passing with no new defect
	FindingNeverRun  = "never_run" // a test that has neither passed nor failed
)

// FindingKinds lists the kinds of finding.
var FindingKinds = []string{
	FindingDuplicate, FindingContained, FindingVariants, FindingStub, FindingUnlinked, FindingUntested, FindingFlaky, FindingNeverRun,
}

// Finding is one thing that a review found.
type Finding struct {
	// ID follows from the kind and the text of the tests, so it stays until they change.
	ID    string   `json:"id"`
	Kind  string   `json:"kind"`
	Tests []string `json:"tests"`
	// Keep is set only where the other tests can be deleted. Seconds is what each full run would then save.
	Keep    string  `json:"keep,omitempty"`
	Seconds float64 `json:"seconds"`
	// Requirement is the one that has no test.
	Requirement string `json:"requirement,omitempty"`
	// Dismissal is set in Review.Dismissed, if an event has dismissed it.
	Dismissal *Signature `json:"dismissal,omitempty"`
}

// Folder sums up the findings about the tests of one section. A test with no section counts under its first requirement.
type Folder struct {
	Name      string  `json:"name"`
	Findings  int     `json:"findings"`
	Removable int     `json:"removable"`
	Seconds   float64 `json:"seconds"`
}

// Dismissal hides a finding from a project's reviews until its tests change.
type Dismissal struct {
	Project string `json:"project"`
	Finding string `json:"finding"`
	// Undo shows the finding again.
	Undo bool `json:"undo,omitempty"`
	// By and TokenName are as in Release.
	By        string `json:"by,omitempty"`
	TokenName string `json:"token_name,omitempty"`
	Note      string `json:"note,omitempty"`
}
