package schema

// Recommendation is a minimized suite: the data of a SuiteRecommended event, and
// what the command line and HTTP give as JSON.
type Recommendation struct {
	Project string   `json:"project,omitempty"`
	Release string   `json:"release,omitempty"`
	Request *Request `json:"request,omitempty"`
	// From is the release that it builds on, if there is one. Continues is the same, if it is that release's next candidate.
	From      string `json:"from,omitempty"`
	Continues string `json:"continues,omitempty"`
	// Line is empty on the main line. Otherwise it is the first release of the line.
	Line   string `json:"line,omitempty"`
	Budget string `json:"budget"`
	// Total is the number of tests in scope.
	Total int `json:"total"`
	// Selected is in the order to run: most valuable first, but each after those that it depends on.
	Selected []string `json:"selected"`
	// Carried tests passed in an earlier candidate. They cover their requirements, and cost no budget.
	Carried []string `json:"carried,omitzero"`
	// Newer tests speak to a hotfix's changes, and are not in its suite.
	Newer        []string `json:"newer,omitempty"`
	Requirements Coverage `json:"requirements"`
	// Floor is the fewest tests that cover every requirement and keep every rule, when the budget is not a time.
	Floor int `json:"floor,omitempty"`
	// Time is present when any test has a duration.
	Time   *Time  `json:"time,omitempty"`
	Method Method `json:"method"`
	// Fitness is the RTM paper's: the mean square of each kept test's similarity to its nearest kept test.
	Fitness  float64  `json:"fitness"`
	Warnings []string `json:"warnings"`
	Audit    Audit    `json:"audit"`

	// Shortfalls are the warnings that say how the answer is weaker than what was asked.
	Shortfalls []string `json:"shortfalls,omitempty"`

	// Confidence is set if it was asked for. Budget is then the count that it led to.
	Confidence string `json:"confidence,omitempty"`
	// Risk and Changes come from the strategy "winnow".
	Risk    *Risk         `json:"risk,omitempty"`
	Changes []ChangeTests `json:"changes,omitzero"`

	// Asked is set on the answer to a request.
	Asked *Signature `json:"asked,omitempty"`
	// Approval, SupersededBy and ApprovedInstead come over HTTP, and say how the answer stands when it is read.
	Approval *Signature `json:"approval,omitempty"`
	// Withdrawn comes over HTTP too. The answer then counts as no release.
	Withdrawn *Signature `json:"withdrawn,omitempty"`
	// SupersededBy is a later request whose answer stands for the release, and ApprovedInstead an earlier one.
	SupersededBy    *Request `json:"superseded_by,omitempty"`
	ApprovedInstead *Request `json:"approved_instead,omitempty"`

	// Shards come with the rule Split.
	Shards []Shard `json:"shards,omitzero"`

	// Kept, Dropped, Gaps and Curve are given when an explanation is asked for.
	Kept    []Kept    `json:"kept,omitzero"`
	Dropped []Dropped `json:"dropped,omitzero"`
	Gaps    *Gaps     `json:"gaps,omitempty"`
	Curve   []Point   `json:"curve,omitzero"`

	// Stale is set on drafts only, and true while edits are newer.
	Stale *bool `json:"stale,omitempty"`
	// Part counts from 1 to Parts in an answer too large for one Kafka message.
	// Joining the lists of the parts, in order, gives the whole.
	Part  int `json:"part,omitempty"`
	Parts int `json:"parts,omitempty"`
}

// Request names the event that asked for a release.
type Request struct {
	Source string `json:"source"`
	ID     string `json:"id"`
}

// Signature says who did something, and when.
type Signature struct {
	// By is what they called themselves, and TokenName the name of the token that they used.
	By        string `json:"by,omitempty"`
	TokenName string `json:"token_name,omitempty"`
	// Time is when the event was logged, in RFC 3339.
	Time string `json:"time"`
	Note string `json:"note,omitempty"`
}

// Risk says what a selection is expected to catch, of the faults that the whole suite would find.
type Risk struct {
	// Caught is a share, from 0 to 1. Low and High bound its 90% interval.
	Caught float64 `json:"caught"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	// Basis says in words what the figures rest on.
	Basis string `json:"basis"`
}

// Point is what a larger or smaller budget of the same kind would be expected to catch.
type Point struct {
	Tests   int     `json:"tests"`
	Seconds float64 `json:"seconds,omitempty"`
	Caught  float64 `json:"caught"`
}

// Shard is one tester's part of a selection.
type Shard struct {
	// Number counts from 1. A shard too large for one Kafka message comes in several pieces with the same number.
	Number int `json:"number"`
	// Tests are in the order to run: area by area, and each after those that it depends on.
	Tests []string `json:"tests"`
	// Seconds is 0 if no test has a duration. Shards then have equal numbers of tests.
	Seconds float64 `json:"seconds"`
}

// ChangeTests says which tests speak to a change.
type ChangeTests struct {
	ID string `json:"id"`
	// Title is the start of the change's text.
	Title string `json:"title,omitempty"`
	// Tests are the kept ones, most alike first. Skipped counts the others.
	Tests   []string `json:"tests"`
	Skipped int      `json:"skipped,omitempty"`
}

// Coverage counts requirements.
type Coverage struct {
	Total   int `json:"total"`
	Covered int `json:"covered"`
	// Untested requirements have no test at all.
	Untested []string `json:"untested"`
	// Missed requirements have tests but none was kept: through an exclusion, the rule
	// Coverage, or a strategy that does not promise coverage.
	Missed []string `json:"missed,omitempty"`
}

// Time is how long tests take, in seconds, and for how many tests that is known in each way.
type Time struct {
	Selected  float64 `json:"selected"`
	Total     float64 `json:"total"`
	Recorded  int     `json:"recorded"`
	Estimated int     `json:"estimated"`
	Guessed   int     `json:"guessed"`
}

// Method holds what it takes to repeat a run.
type Method struct {
	Strategy   string  `json:"strategy"`
	Embedder   string  `json:"embedder"`
	Options    Options `json:"options"`
	Similarity string  `json:"similarity"`
	Preprocess string  `json:"preprocess"`
	Seed       int64   `json:"seed"`
	Init       int     `json:"init,omitempty"`
	Repair     bool    `json:"repair,omitempty"`
	Rules

	EmbedderVersion string `json:"embedder_version"`
	// Weights names a pretrained model.
	Weights string `json:"weights,omitempty"`
	// Generation numbers the stored model that the service used, within the project.
	Generation int64 `json:"generation,omitempty"`
	// Approximate is true when the suite was too large to compare every pair of tests.
	Approximate bool `json:"approximate,omitempty"`
	// StrategyVersion is 0 in an answer from before strategies had versions, which was of version 1.
	StrategyVersion int `json:"strategy_version,omitempty"`
	// MatchWith is the embedder that matched changes with tests by their meaning, if any did.
	MatchWith string `json:"match_with,omitempty"`
}

// Audit ties an answer to what made it.
type Audit struct {
	// Input is the SHA-256 of the tests, requirements, results and changes. Only the order of results counts.
	Input string `json:"input"`
	// Program is Winnow's version.
	Program string `json:"program"`
}

// Kept says why a test was kept.
type Kept struct {
	ID string `json:"id"`
	// Reason is one of pinned, retest, unfinished, changed, failed, rotation, needed, matches, history,
	// only-test, covers, opposite, priority, no-text, distinct and sampled.
	Reason string `json:"reason"`
	// Detail says the same in words.
	Detail string `json:"detail"`
	// Seconds is how long the test is expected to take, if any test has a duration.
	Seconds float64 `json:"seconds,omitempty"`
}

// The values of Dropped.Why.
const (
	Redundant = "redundant" // a kept test is so like it that it is safe to skip
	ForBudget = "budget"    // no kept test is sure to find its faults
	Excluded  = "excluded"  // a rule excludes it, or a test that it depends on
)

// Dropped says why a test was dropped. The riskiest come first.
type Dropped struct {
	ID  string `json:"id"`
	Why string `json:"why"`
	// Alike is true if it is skipped for the budget, though Nearest reads like it and expects the same.
	Alike bool `json:"alike,omitempty"`
	// Opposite is true if Nearest reads like it and yet cannot stand in for it, as where only one of them expects a refusal.
	Opposite bool `json:"opposite,omitempty"`
	// Nearest is the most similar selected test.
	Nearest    string  `json:"nearest"`
	Similarity float64 `json:"similarity"`
	// Rank is the test's place in line, from 1, as the budget grows. Only the strategy "winnow" gives one.
	Rank     int  `json:"rank,omitempty"`
	Excluded bool `json:"excluded,omitempty"`
	// Words and Steps are those that the test has and Nearest lacks.
	Words []string `json:"words,omitempty"`
	Steps []string `json:"steps,omitempty"`
	// Reordered is true if Steps also has steps that Nearest has in another place.
	Reordered bool `json:"reordered,omitempty"`
}

// Gaps are flaws in the suite and in the selection, beside Coverage.Untested.
type Gaps struct {
	// Unlinked tests have no requirement.
	Unlinked []string `json:"unlinked"`
	// Duplicates are groups of tests so alike that they may be worth merging, largest first.
	Duplicates [][]string `json:"duplicates"`
	// Uncovered requirements have tests, of which none is kept. They are Coverage.Missed.
	Uncovered []string `json:"uncovered,omitempty"`
	// Stubs are tests whose steps are yet to be written.
	Stubs []string `json:"stubs,omitempty"`
	// Split has the opposites of which the budget kept only one.
	Split []Pair `json:"split,omitempty"`
}

// Pair is two tests of a requirement that are opposites.
type Pair struct {
	Requirement string `json:"requirement"`
	Kept        string `json:"kept"`
	Dropped     string `json:"dropped"`
	// Detail says what only the dropped one does, such as "expects a refusal".
	Detail string `json:"detail"`
}

// Failure is the data of a SuiteFailed event.
type Failure struct {
	Project string   `json:"project"`
	Release string   `json:"release,omitempty"`
	Request *Request `json:"request,omitempty"`
	Code    string   `json:"code"`
	Error   string   `json:"error"`
	// LastGood comes over HTTP. It is the request whose recommendation stands for the release, if there is one.
	LastGood *Link `json:"last_good,omitempty"`
}

// Link leads to the answer to a request.
type Link struct {
	Request
	// URL is the answer's path and query on the service.
	URL string `json:"url"`
}

// The codes of a Failure.
const (
	CodeInvalidRequest = "invalid_request" // the request, or the project's configuration, cannot be met
	CodeNoTests        = "no_tests"        // the project is unknown or empty
	CodeTimeout        = "timeout"         // an import never finished, a partition was never read, or the work took too long
	CodeCancelled      = "cancelled"       // the request was cancelled, or its project deleted
	CodeTooLarge       = "too_large"       // the project is past the operator's limit
	CodeLost           = "request_lost"    // Kafka took the request, and no longer had it when it was to be read
	CodeEmbedder       = "embedder_failed" // the plugin failed three times
	CodePruned         = "history_pruned"  // the log no longer has the tests as they were
	CodeInternal       = "internal"        // a fault in Winnow
)

// DraftSummary is the data of a DraftUpdated event.
type DraftSummary struct {
	Project  string `json:"project"`
	Total    int    `json:"total"`
	Selected int    `json:"selected"`
	Added    int    `json:"added"`
	Removed  int    `json:"removed"`
}
