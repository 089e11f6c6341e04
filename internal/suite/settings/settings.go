// Package settings checks and merges the settings of requests, with no suite and no plugin.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// LatestVersion returns the latest version of a strategy. Version 1 of Winnow ranks by text alone.
func LatestVersion(strategy string) int {
	if cmp.Or(strategy, Winnow) == Winnow {
		return 2
	}
	return 1
}

// maxNeed is far above any useful number of tests for a requirement.
const maxNeed = 1_000_000

// MaxMaintained is the most embedders that one project may maintain.
const MaxMaintained = 16

// MaxSplit is the most shards.
const MaxSplit = 1000

// Check returns the first mistake in s. The error names the field.
func Check(s schema.Settings) error {
	if _, err := suite.ParseBudget(cmp.Or(s.Budget, "min")); err != nil {
		return fmt.Errorf("budget: %w", err)
	}
	if s.Init < 0 || s.Init > 3 {
		return fmt.Errorf("init: %d is not 1, 2 or 3", s.Init)
	}
	return cmp.Or(
		checkChoice("strategy", s.Strategy, Strategies),
		checkChoice("preprocess", s.Preprocess, Preprocessings),
		checkChoice("similarity", s.Similarity, Measures),
		checkChoice("coverage", s.Coverage, Coverages),
		checkVersion(s),
		checkConfidence(s),
		checkRules(s.Rules),
	)
}

func checkVersion(s schema.Settings) error {
	latest := LatestVersion(s.Strategy)
	if s.StrategyVersion < 0 || s.StrategyVersion > latest {
		return fmt.Errorf("strategy_version: the latest of %s is %d, and there is no %d", cmp.Or(s.Strategy, Winnow), latest, s.StrategyVersion)
	}
	return nil
}

func checkConfidence(s schema.Settings) error {
	switch {
	case s.Confidence == "":
		return nil
	case s.Budget != "":
		return errors.New("confidence: stands in place of a budget, so give only one of them")
	case cmp.Or(s.Strategy, Winnow) != Winnow:
		return fmt.Errorf("confidence: needs the strategy winnow, since %s cannot say what it is expected to catch", s.Strategy)
	}
	if _, err := suite.ParseConfidence(s.Confidence); err != nil {
		return fmt.Errorf("confidence: %w", err)
	}
	return nil
}

func checkChoice(field, value string, choices []string) error {
	if value != "" && !slices.Contains(choices, value) {
		return fmt.Errorf("%s: %q is not one of %s", field, value, strings.Join(choices, ", "))
	}
	return nil
}

// FieldError says what is wrong with one setting, so that a form can name it by its own label.
type FieldError struct {
	// Field is the name that the setting has in events.
	Field   string
	Problem string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Problem }

func invalid(field, format string, args ...any) error {
	return &FieldError{Field: field, Problem: fmt.Sprintf(format, args...)}
}

func checkRules(r schema.Rules) error {
	if r.MinPerRequirement < 0 || r.MinPerRequirement > maxNeed {
		return invalid("min_per_requirement", "%d is not from 1 to %d", r.MinPerRequirement, maxNeed)
	}
	if r.MaxSkips != nil && *r.MaxSkips < 0 {
		return invalid("max_skips", "%d is negative", *r.MaxSkips)
	}
	if r.Split != nil && (*r.Split < 0 || *r.Split > MaxSplit) {
		return invalid("split", "%d is not from 1 to %d", *r.Split, MaxSplit)
	}
	if err := cmp.Or(checkSeconds("default_seconds", r.DefaultSeconds), checkSeconds("shard_seconds", r.ShardSeconds)); err != nil {
		return err
	}
	for _, id := range slices.Sorted(maps.Keys(r.MinTests)) {
		if n := r.MinTests[id]; n < 1 || n > maxNeed {
			return invalid("min_tests", "%d for %s is not from 1 to %d", n, id, maxNeed)
		}
	}
	excluded := suite.Set(r.Exclude)
	for _, id := range r.Pin {
		if excluded[id] {
			return invalid("pin", "%s is both pinned and excluded", id)
		}
	}
	return nil
}

func checkSeconds(field string, seconds *float64) error {
	if seconds != nil && !(*seconds >= 0 && *seconds <= suite.MaxSeconds) {
		return invalid(field, "%v is not from 0 to %d (a year)", *seconds, suite.MaxSeconds)
	}
	return nil
}
