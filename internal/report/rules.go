package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// Rule is one of an answer's rules, in words.
type Rule struct{ Name, Value string }

// The names of the rules that a comparison treats apart.
const (
	pinnedTests   = "Pinned tests"
	excludedTests = "Excluded tests"
	shardCount    = "Shards"
)

// RulesInWords lists the rules that are set.
func RulesInWords(r schema.Rules) (rules []Rule) {
	add := func(name, value string) {
		if value != "" {
			rules = append(rules, Rule{name, value})
		}
	}
	list := func(name string, items []string) { add(name, strings.Join(items, ", ")) }
	list(pinnedTests, r.Pin)
	list("Pinned labels", r.PinLabels)
	list("Pinned priorities", r.PinPriorities)
	list(excludedTests, r.Exclude)
	list("Excluded labels", r.ExcludeLabels)
	list("Excluded priorities", r.ExcludePriorities)
	list("Labels in scope", r.ScopeLabels)
	list("Requirements in scope", r.ScopeRequirements)
	add("Coverage", map[string]string{settings.CoverChanged: "only the requirements that changed", settings.CoverNone: "none is promised"}[r.Coverage])
	if r.MinPerRequirement > 1 {
		add("Tests for each requirement", fmt.Sprint("at least ", r.MinPerRequirement))
	}
	var own []string
	for _, id := range slices.Sorted(maps.Keys(r.MinTests)) {
		own = append(own, fmt.Sprintf("at least %d for %s", r.MinTests[id], id))
	}
	list("Tests for single requirements", own)
	add("New and edited tests", whenSet(r.KeepChanged, func(bool) string { return "always run" }))
	add("Changed requirements", whenSet(r.CoverChanged, func(bool) string { return "get one more test" }))
	add("Failed tests", whenSet(r.KeepFailed, func(bool) string { return "always run" }))
	add("Skipped tests", whenSet(r.MaxSkips, func(n int) string { return "run after " + suite.Count(n, "release") }))
	list("Priorities, highest first", r.PriorityScale)
	add("Time of a test that has none", whenSet(r.DefaultSeconds, suite.FormatSeconds))
	add(shardCount, whenSet(r.Split, strconv.Itoa))
	add("Longest shard", whenSet(r.ShardSeconds, suite.FormatSeconds))
	return rules
}

// whenSet is empty for a rule that is absent or off.
func whenSet[T comparable](value *T, words func(T) string) string {
	var off T
	if value == nil || *value == off {
		return ""
	}
	return words(*value)
}
