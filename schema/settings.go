package schema

import (
	"encoding/json"
	"fmt"
)

// Settings say how to minimize. Every field is optional. A release request and a
// project's configuration both carry them.
type Settings struct {
	// Budget is a share ("50%", the default), a count ("120"), a time ("8h") or "min".
	Budget     string  `json:"budget,omitzero"`
	Strategy   string  `json:"strategy,omitzero"`
	Embedder   string  `json:"embedder,omitzero"`
	Options    Options `json:"options,omitzero"`
	Preprocess string  `json:"preprocess,omitzero"`
	Similarity string  `json:"similarity,omitzero"`
	// Init (1, 2 or 3; 2 by default) and Repair are for the strategy "rtm".
	Init   int   `json:"init,omitzero"`
	Repair *bool `json:"repair,omitzero"`
	// Seed decides ties and all that is random. The default is 1.
	Seed *int64 `json:"seed,omitzero"`
	Rules
	// Confidence, such as "90%", stands in place of Budget: the fewest tests that are expected to catch that share of faults.
	Confidence string `json:"confidence,omitzero"`
	// StrategyVersion asks for an earlier version of the strategy. The default is the latest.
	StrategyVersion int `json:"strategy_version,omitzero"`
	// MatchWith names an embedder that matches changes with tests by their meaning, or is "none".
	// The default is a MiniLM that is the Embedder, or that the project maintains.
	MatchWith string `json:"match_with,omitzero"`
}

// Rules are what a recommendation must honour, whatever the budget.
type Rules struct {
	// Pinned tests are always kept.
	Pin           []string `json:"pin,omitzero"`
	PinLabels     []string `json:"pin_labels,omitzero"`
	PinPriorities []string `json:"pin_priorities,omitzero"`
	// Excluded tests are never kept.
	Exclude           []string `json:"exclude,omitzero"`
	ExcludeLabels     []string `json:"exclude_labels,omitzero"`
	ExcludePriorities []string `json:"exclude_priorities,omitzero"`
	// A scope narrows the suite to the tests with one of these labels, and one of these requirements.
	ScopeLabels       []string `json:"scope_labels,omitzero"`
	ScopeRequirements []string `json:"scope_requirements,omitzero"`
	// MinPerRequirement is the least number of tests for each requirement; 1 by default.
	MinPerRequirement int `json:"min_per_requirement,omitzero"`
	// MinTests sets that number for single requirements, by id.
	MinTests map[string]int `json:"min_tests,omitzero"`
	// KeepChanged keeps the tests that are new or edited since the last release.
	KeepChanged *bool `json:"keep_changed,omitzero"`
	// CoverChanged keeps one more test for each requirement changed since the last release.
	CoverChanged *bool `json:"cover_changed,omitzero"`
	// KeepFailed keeps the tests that failed when they last ran.
	KeepFailed *bool `json:"keep_failed,omitzero"`
	// MaxSkips keeps each test that was skipped this many releases running; 0 is off.
	MaxSkips *int `json:"max_skips,omitzero"`
	// Coverage says which requirements must keep a test: "all" (the default), those that "changed", or "none".
	Coverage string `json:"coverage,omitzero"`
	// PriorityScale has a project's own priorities, highest first. Common ones are known without it.
	PriorityScale []string `json:"priority_scale,omitzero"`
	// DefaultSeconds is how long a test takes that has no run and no estimate; 0 is off.
	DefaultSeconds *float64 `json:"default_seconds,omitzero"`
	// Split parts the selection into so many shards; 0 is off.
	Split *int `json:"split,omitzero"`
	// ShardSeconds is the longest that one shard may take; 0 is off.
	ShardSeconds *float64 `json:"shard_seconds,omitzero"`
}

// Options are an embedder's settings. In JSON a value may also be a number or a boolean.
type Options map[string]string

// UnmarshalJSON implements json.Unmarshaler.
func (o *Options) UnmarshalJSON(data []byte) error {
	var raw map[string]json.RawMessage
	if json.Unmarshal(data, &raw) != nil {
		return fmt.Errorf("options: must be an object")
	}
	if raw != nil {
		*o = Options{}
	}
	for key, value := range raw {
		text := string(value)
		switch value[0] {
		case '{', '[', 'n':
			return fmt.Errorf("options.%s: must be text, a number or a boolean", key)
		case '"':
			if err := json.Unmarshal(value, &text); err != nil {
				return err
			}
		}
		(*o)[key] = text
	}
	return nil
}
